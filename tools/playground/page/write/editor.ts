// The editor, which shows the work's program and changes it.
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching, indentUnit } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { highlightSelectionMatches, searchKeymap } from '@codemirror/search';
import { Compartment, EditorState } from '@codemirror/state';
import { EditorView, keymap } from '@codemirror/view';
import type { Diagnostic, Place } from '../../engine/protocol';
import type { Reveal } from '../ui/remarks';
import { type Language, languageOf, type Work } from '../work/work';
import type { Workspace } from '../work/workspace';
import { highlighterFor } from './languages';
import { look, mountEditor } from './look';
import { debuggerMarks, type NextLine, setNextLine, stopLines, toggleStop } from './marks';

/** The page has its own use for Ctrl-Enter. Tab is not bound, so it leaves the editor. */
const KEYS = [...defaultKeymap, ...historyKeymap, ...searchKeymap].filter(
  (binding) => binding.key !== 'Mod-Enter',
);

export class Editor {
  private readonly view: EditorView;
  private readonly highlighter = new Compartment();
  private language: Language = 'cat';

  constructor(
    host: HTMLElement,
    private readonly workspace: Workspace,
  ) {
    this.view = mountEditor(host);
    workspace.follow((work, change) => {
      if (change === 'opened') {
        this.load(work);
      } else if (languageOf(work.name) !== this.language) {
        this.language = languageOf(work.name);
        this.view.dispatch({
          effects: this.highlighter.reconfigure(highlighterFor(this.language)),
        });
      }
    });
  }

  get stopLines(): number[] {
    return stopLines(this.view.state);
  }

  /** Marks those of the lines that the text has. None is marked yet. */
  stopAt(lines: number[]): void {
    const { doc } = this.view.state;
    for (const line of new Set(lines)) {
      if (line >= 1 && line <= doc.lines) {
        this.view.dispatch({ effects: toggleStop.of(doc.line(line).from) });
      }
    }
  }

  readonly reveal: Reveal = (place) => {
    if (place.file === this.workspace.work.name) {
      this.view.dispatch({ selection: { anchor: this.rangeOf(place).from }, scrollIntoView: true });
      this.view.focus();
    }
  };

  underline(diagnostics: Diagnostic[]): void {
    const marks = diagnostics.flatMap(({ severity, message, place }) =>
      place?.file === this.workspace.work.name
        ? [
            {
              ...this.rangeOf(place),
              message,
              severity: severity === 'note' ? 'info' : severity,
            } as const,
          ]
        : [],
    );
    // The list of problems takes room from the editor, and must not hide the line being typed.
    const scrollIntoView = this.view.hasFocus && diagnostics.length > 0;
    this.view.dispatch(setDiagnostics(this.view.state, marks), { scrollIntoView });
  }

  showNextLine(next: NextLine | null): void {
    this.view.dispatch({ effects: setNextLine.of(next) });
    if (next === null) {
      return;
    }
    // CodeMirror's own scrolling would move the whole page too, away from the tape on a phone.
    const { from } = this.rangeOf({ line: next.line, column: 1, length: 0 });
    const { top, bottom, height } = this.view.lineBlockAt(from);
    const scroller = this.view.scrollDOM;
    if (top < scroller.scrollTop || bottom + height > scroller.scrollTop + scroller.clientHeight) {
      scroller.scrollTop = top - scroller.clientHeight / 2;
    }
  }

  /** The library counts code points, and the editor UTF-16 units. */
  private rangeOf({ line, column, length }: Omit<Place, 'file'>): { from: number; to: number } {
    const doc = this.view.state.doc;
    const { from, text } = doc.line(Math.min(Math.max(line, 1), doc.lines));
    const after = (points: number): number => from + [...text].slice(0, points).join('').length;
    const start = Math.max(column - 1, 0);
    return { from: after(start), to: after(start + length) };
  }

  private load(work: Work): void {
    this.language = languageOf(work.name);
    const extensions = [
      look('Program'),
      this.highlighter.of(highlighterFor(this.language)),
      debuggerMarks(),
      EditorView.lineWrapping,
      history(),
      bracketMatching(),
      highlightSelectionMatches(),
      indentUnit.of('    '),
      keymap.of(KEYS),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged) {
          this.workspace.edit({ source: state.doc.toString() });
        }
      }),
    ];
    this.view.setState(EditorState.create({ doc: work.source, extensions }));
    this.view.scrollDOM.scrollTo(0, 0);
  }
}
