// Sets the library's LaTeX as mathematics.
import temml from 'temml';
import { type Child, element } from '../ui/dom';

function mathematics(latex: string): HTMLElement {
  const holder = element('span', { class: 'formula' });
  // Without `trust`, no command makes a link or a style.
  temml.render(latex, holder, { wrap: 'tex', throwOnError: false, trust: false });
  return holder;
}

/** A sentence with formulas between dollar signs, and names in \texttt. */
export function typeset(sentence: string): HTMLElement {
  const pieces = sentence.split(/(\$[^$]*\$|\\texttt\{[^}]*\})/).map((piece): Child => {
    if (piece.startsWith('$')) {
      return mathematics(piece.slice(1, -1));
    }
    const name = /^\\texttt\{(.*)\}$/.exec(piece)?.[1];
    return name === undefined ? piece : element('code', {}, name.replaceAll('\\_', '_'));
  });
  return element('p', { class: 'bound' }, ...pieces);
}
