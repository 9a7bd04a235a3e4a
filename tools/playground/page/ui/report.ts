// A report that the library wrote as text, laid out for a page of any width.
import { element } from './dom';

/** Every row of such a report starts with a heading that is padded to this width. */
const HEADING_WIDTH = 13;

export type Tone = 'good' | 'bad' | 'unsure';

export interface Row {
  heading: string;
  lines: string[];
}

/** The library fills these as prose, so their line breaks mean nothing. */
const PROSE = new Set(['verdict', 'because', 'covered', 'not proved', 'undecided', 'cause']);

export function readRows(text: string): Row[] {
  const rows: Row[] = [];
  for (const line of text.trimEnd().split('\n')) {
    const heading = line.slice(0, HEADING_WIDTH).trim();
    const rest = line.slice(HEADING_WIDTH);
    const last = rows.at(-1);
    if (heading === '' && last !== undefined) {
      last.lines.push(rest);
    } else {
      rows.push({ heading, lines: [rest] });
    }
  }
  return rows;
}

export function rowTable(rows: Row[]): HTMLElement {
  const cells = rows.flatMap(({ heading, lines }) => [
    element('dt', {}, heading),
    PROSE.has(heading)
      ? element('dd', { class: 'prose' }, lines.join(' '))
      : element('dd', {}, lines.join('\n')),
  ]);
  return element('dl', { class: 'rows' }, ...cells);
}

/** The row `verdict` as a banner, with its first words in bold. */
export function verdictBanner(rows: Row[], tone: Tone): HTMLElement {
  const verdict = rows.find((row) => row.heading === 'verdict')?.lines.join(' ') ?? '';
  const [word = '', ...rest] = verdict.split(':');
  return element(
    'p',
    { class: `verdict ${tone}`, role: 'status' },
    element('b', {}, word),
    rest.length > 0 && `:${rest.join(':')}`,
  );
}

export function withoutVerdict(rows: Row[]): Row[] {
  return rows.filter((row) => row.heading !== 'verdict');
}

/** One large number, with its name above it. */
export function figure(name: string, value: string, note: string): HTMLElement {
  return element(
    'div',
    { class: 'figure', role: 'group', 'aria-label': name },
    element('span', {}, name),
    element('b', {}, value),
    element('small', {}, note),
  );
}
