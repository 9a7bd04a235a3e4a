// How the editors look. Their colours are those of style/base.css.
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { EditorState, type Extension } from '@codemirror/state';
import { drawSelection, EditorView, highlightSpecialChars } from '@codemirror/view';
import { tags } from '@lezer/highlight';

const colours = HighlightStyle.define([
  { tag: tags.comment, color: 'var(--muted)' },
  { tag: tags.keyword, color: 'var(--keyword)' },
  { tag: tags.controlKeyword, color: 'var(--borrowed)', fontWeight: 'bold' },
  { tag: tags.number, color: 'var(--clean)' },
  { tag: tags.string, color: 'var(--good)' },
  { tag: [tags.labelName, tags.function(tags.variableName)], color: 'var(--accent)' },
]);

const layout = EditorView.theme({
  '&': { height: '100%', fontSize: 'var(--code-size)' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'var(--mono)', lineHeight: '1.5' },
  '.cm-content': { padding: '8px 0' },
  // So that the rest of a long line is not taken for a line of its own.
  '.cm-line': { textIndent: '3ch hanging' },
  '.cm-cursor': { borderLeft: '2px solid var(--ink)' },
  '.cm-gutters': { background: 'var(--surface)', color: 'var(--muted)', border: 'none' },
  '.cm-selectionBackground, .cm-selectionMatch': { background: 'var(--selection) !important' },
  '.cm-tooltip, .cm-panels': { background: 'var(--ground)', color: 'var(--ink)' },
  '.cm-textfield, .cm-button': { background: 'var(--surface)', color: 'var(--ink)' },
  '.cm-lineNumbers .cm-gutterElement': { cursor: 'pointer', padding: '0 6px 0 2px' },
  '.stops': { width: '16px', cursor: 'pointer', color: 'var(--bad)', textAlign: 'right' },
  '.next-line': { background: 'var(--accent-wash)', boxShadow: 'inset 3px 0 var(--accent)' },
  '.next-line.backwards': {
    background: 'var(--borrowed-wash)',
    boxShadow: 'inset 3px 0 var(--borrowed)',
  },
});

export function look(label: string): Extension {
  return [
    layout,
    syntaxHighlighting(colours),
    drawSelection(),
    highlightSpecialChars(),
    EditorState.tabSize.of(8),
    EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
  ];
}

/**
 * Elsewhere CodeMirror adds a style element, which the page's security policy forbids. In a shadow
 * tree it needs none.
 */
export function mountEditor(host: HTMLElement): EditorView {
  const root = host.attachShadow({ mode: 'open' });
  return new EditorView({ parent: root, root });
}
