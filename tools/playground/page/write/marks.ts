// The debugger's marks in the editor: the lines to stop at, and the line that runs next.
import {
  type EditorState,
  type Extension,
  RangeSet,
  StateEffect,
  StateField,
} from '@codemirror/state';
import {
  type BlockInfo,
  Decoration,
  EditorView,
  GutterMarker,
  gutter,
  keymap,
  lineNumbers,
} from '@codemirror/view';

export interface NextLine {
  line: number;
  backwards: boolean;
}

export const setNextLine = StateEffect.define<NextLine | null>();

const nextLine = StateField.define({
  create: () => Decoration.none,
  update(marks, { effects, docChanged, newDoc }) {
    const effect = effects.findLast((one) => one.is(setNextLine));
    if (effect === undefined) {
      return docChanged ? Decoration.none : marks;
    }
    const next: NextLine | null = effect.value;
    if (next === null || next.line < 1 || next.line > newDoc.lines) {
      return Decoration.none;
    }
    const mark = Decoration.line({ class: next.backwards ? 'next-line backwards' : 'next-line' });
    return Decoration.set(mark.range(newDoc.line(next.line).from));
  },
  provide: (field) => EditorView.decorations.from(field),
});

class StopMarker extends GutterMarker {
  override toDOM(): Node {
    return document.createTextNode('●');
  }
}

/** Its value is any position in the line. */
export const toggleStop = StateEffect.define<number>();

const stops = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty,
  update(before, { changes, effects, newDoc }) {
    const after = before.map(changes);
    const effect = effects.find((one) => one.is(toggleStop));
    if (effect === undefined) {
      return after;
    }
    const { from, to } = newDoc.lineAt(effect.value);
    const without = after.update({ filter: (at) => at < from || at > to });
    return without.size < after.size
      ? without
      : after.update({ add: [new StopMarker().range(from)] });
  },
});

export function stopLines(state: EditorState): number[] {
  const lines: number[] = [];
  state.field(stops).between(0, state.doc.length, (at) => {
    lines.push(state.doc.lineAt(at).number);
  });
  return lines;
}

function toggleAt(view: EditorView, position: number): boolean {
  view.dispatch({ effects: toggleStop.of(position) });
  return true;
}

export function debuggerMarks(): Extension {
  const domEventHandlers = {
    click: (view: EditorView, line: BlockInfo) => toggleAt(view, line.from),
  };
  const atCursor = (view: EditorView): boolean => toggleAt(view, view.state.selection.main.head);
  return [
    nextLine,
    stops,
    gutter({ class: 'stops', markers: (view) => view.state.field(stops), domEventHandlers }),
    lineNumbers({ domEventHandlers }),
    keymap.of(['F9', 'Mod-b'].map((key) => ({ key, run: atCursor }))),
  ];
}
