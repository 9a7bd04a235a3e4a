// A report that the library wrote as text, laid out for a page of any width.
import { element } from './dom';

export type Tone = 'good' | 'bad' | 'unsure';

export interface Row {
  heading: string;
  lines: string[];
}

/** The library fills these as prose, so their line breaks mean nothing. */
const PROSE = new Set([
  ...['verdict', 'because', 'cause', 'covered'],
  ...['not proved', 'undecided', 'unchecked', 'unreached'],
]);

/**
 * Headings are padded to one width, and have only single spaces within. So the values start where
 * the earliest gap of two spaces or more ends.
 */
function headingWidth(lines: string[]): number {
  const ends = lines.map((line) => /^.*? {2,}/.exec(line)?.[0].length ?? Infinity);
  return ends.reduce((least, end) => Math.min(least, end));
}

export function readRows(text: string): Row[] {
  const lines = text.trimEnd().split('\n');
  const width = headingWidth(lines);
  const rows: Row[] = [];
  for (const line of lines) {
    // A line that is laid out otherwise stays whole.
    const start = line[width - 1] === ' ' ? width : 0;
    const heading = line.slice(0, start).trim();
    const last = rows.at(-1);
    if (heading === '' && last !== undefined) {
      last.lines.push(line.slice(start));
    } else {
      rows.push({ heading, lines: [line.slice(start)] });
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
