// Sets the library's LaTeX as mathematics.
import temml from 'temml';
import { type Child, element } from '../ui/dom';

/**
 * A browser breaks no line within a formula, so it is cut into terms that are set one by one. Cuts
 * follow a plus or a comma that stands in no brackets but those of max and min:
 * "a + \max(b, (c + d))" gives "a + {}", "\max(b,\," and "(c + d))".
 */
function termsOf(latex: string): string[] {
  const terms = [''];
  const mayCutWithin: boolean[] = [];
  for (const token of latex.split(/(\\max\(|\\min\(|\\[lr](?:ceil|floor)|[(){}+,])/)) {
    terms[terms.length - 1] += token;
    if (/^(\\max\(|\\min\(|\\lceil|\\lfloor|[({])$/.test(token)) {
      mayCutWithin.push(token.startsWith('\\m'));
    } else if (/^(\\rceil|\\rfloor|[)}])$/.test(token)) {
      mayCutWithin.pop();
    } else if ((token === '+' || token === ',') && mayCutWithin.every(Boolean)) {
      terms[terms.length - 1] += token === '+' ? '{}' : '\\,';
      terms.push('');
    }
  }
  return terms;
}

function mathematics(latex: string): HTMLElement {
  // In italics, the letters of a long name would be spaced like factors.
  const terms = termsOf(latex.replaceAll('\\mathit{', '\\mathrm{')).map((term) => {
    const holder = element('span');
    // Without `trust`, no command makes a link or a style.
    temml.render(term, holder, { wrap: 'none', throwOnError: false, trust: false });
    return holder;
  });
  return element('span', { class: 'formula' }, ...terms);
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
