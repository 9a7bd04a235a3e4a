// Highlighting. It looks at one word at a time; only the library says what a text means.
import { StreamLanguage, type StringStream } from '@codemirror/language';
import type { Language } from '../work/work';

interface Syntax {
  lineComment: string;
  hasBlockComments: boolean;
  /** The first word of a statement is an instruction or a gate, whatever it is. */
  startsWithOperation: boolean;
  keywords: string[];
  /** The words that catalytic programs have and others lack. */
  special: string[];
}

const words = (text: string): string[] => text.trim().split(/\s+/);

const SYNTAX: Record<Language, Syntax> = {
  cat: {
    lineComment: '//',
    hasBlockComments: true,
    startsWithOperation: false,
    keywords: words(`
      accept break const continue else fail for guess halt if in include input mod out param proc
      rand ref reject require return reverse var while wide
      assert ensure restores assume depth ghost all sum old`),
    special: words('cat inout tape errors varies within do undo inverse'),
  },
  cas: {
    lineComment: ';',
    hasBlockComments: false,
    startsWithOperation: true,
    keywords: [],
    special: words('.cat .inout .tape .errors .varies'),
  },
  qasm: {
    lineComment: '//',
    hasBlockComments: true,
    startsWithOperation: true,
    keywords: words('ctrl negctrl inv pow measure pi'),
    special: words('qreg creg qubit bit gate'),
  },
  kmx: {
    lineComment: '#',
    hasBlockComments: false,
    startsWithOperation: true,
    keywords: ['if'],
    special: words('REGISTER APPEND_TO_REGISTER'),
  },
};

interface State {
  inComment: boolean;
  atStart: boolean;
}

function readComment(stream: StringStream, state: State, syntax: Syntax): boolean {
  if (state.inComment || (syntax.hasBlockComments && stream.match('/*'))) {
    state.inComment = !stream.match(/^.*?\*\//);
    if (state.inComment) {
      stream.skipToEnd();
    }
    return true;
  }
  if (stream.match(syntax.lineComment)) {
    stream.skipToEnd();
    return true;
  }
  return false;
}

function styleOfWord(stream: StringStream, state: State, syntax: Syntax): string | null {
  const word = stream.current();
  const isFirst = state.atStart && syntax.startsWithOperation;
  if (isFirst && stream.eat(':')) {
    return 'labelName';
  }
  state.atStart = false;
  if (syntax.special.includes(word)) {
    return 'controlKeyword';
  }
  if (isFirst || syntax.keywords.includes(word)) {
    return 'keyword';
  }
  return stream.peek() === '(' ? 'variableName.function' : null;
}

function readToken(stream: StringStream, state: State, syntax: Syntax): string | null {
  state.atStart ||= stream.sol();
  if (stream.eatSpace()) {
    return null;
  }
  if (readComment(stream, state, syntax)) {
    return 'comment';
  }
  if (stream.match(/^"(\\.|[^"\\])*"?/)) {
    return 'string';
  }
  if (stream.match(/^\d\w*(\.\d+)?/)) {
    return 'number';
  }
  if (stream.match(state.atStart ? /^\.?[A-Za-z_]\w*/ : /^[A-Za-z_]\w*/)) {
    return styleOfWord(stream, state, syntax);
  }
  state.atStart = /[;{@]/.test(stream.next() ?? '');
  return null;
}

export function highlighterFor(language: Language): StreamLanguage<State> {
  const syntax = SYNTAX[language];
  return StreamLanguage.define({
    startState: () => ({ inComment: false, atStart: true }),
    token: (stream, state) => readToken(stream, state, syntax),
    languageData: { commentTokens: { line: syntax.lineComment } },
  });
}
