// The course of a run, drawn.
import type { Audit, Profile, Source } from '../../engine/protocol';
import { element, percent, svg } from '../ui/dom';
import { counted, grouped } from '../ui/words';

const MOST_LINES = 6;

interface Range {
  least: number;
  most: number;
}

/** Each column is pale up to the most in its range of steps, and solid up to the least. */
function chart(title: string, kind: string, ranges: Range[], ends: [string, string]): HTMLElement {
  const top = Math.max(0, ...ranges.map((range) => range.most));
  const outline = (height: (range: Range) => number): string => {
    const tops = ranges.map((range) => `V${100 - (100 * height(range)) / Math.max(top, 1)}h1`);
    return `M0 100${tops.join('')}V100z`;
  };
  const drawing = svg(
    'svg',
    {
      viewBox: `0 0 ${Math.max(ranges.length, 1)} 100`,
      preserveAspectRatio: 'none',
      role: 'img',
      'aria-label': `${title}, up to ${grouped(top)}`,
    },
    svg('path', { class: 'most', d: outline((range) => range.most) }),
    svg('path', { class: 'least', d: outline((range) => range.least) }),
  );
  return element(
    'figure',
    { class: `chart ${kind}` },
    element('figcaption', {}, title),
    element(
      'div',
      { class: 'axis up' },
      element('span', {}, grouped(top)),
      element('span', {}, '0'),
    ),
    drawing,
    element('div', { class: 'axis along' }, ...ends.map((end) => element('span', {}, end))),
  );
}

function busiestLines({ lines }: Profile, source: Source, steps: number): HTMLElement {
  const text = source.text.split('\n');
  const rows = lines
    .filter((entry) => entry.steps > 0)
    .toSorted((one, other) => other.steps - one.steps)
    .slice(0, MOST_LINES)
    .map((entry) => {
      const isOwn = entry.file === source.file;
      const label = isOwn
        ? `${entry.line}: ${text[entry.line - 1]?.trim()}`
        : `${entry.file}:${entry.line}`;
      const row = element(
        'li',
        {},
        element('code', {}, label),
        element('span', {}, grouped(entry.steps)),
      );
      row.style.backgroundSize = percent(entry.steps, steps);
      return row;
    });
  return element(
    'figure',
    { class: 'lines' },
    element('figcaption', {}, 'Steps at the busiest lines'),
    element('ol', {}, ...rows),
  );
}

export function plots(profile: Profile, audit: Audit, source: Source): HTMLElement {
  const { moments, regions } = profile;
  const time: [string, string] = ['0', counted(audit.steps, 'step')];
  const clean = moments.map((one) => ({ least: one.least_clean, most: one.most_clean }));
  const wrong = moments.map((one) => ({ least: one.least_wrong, most: one.most_wrong }));
  const flips = regions.map((one) => ({
    least: one.wrong > 0 ? one.changes : 0,
    most: one.changes,
  }));
  const hasTape = audit.cat.length > 0;
  return element(
    'div',
    { class: 'plots' },
    chart('Clean bits over time', 'clean', clean, time),
    hasTape && chart('Wrong tape bits over time', 'wrong', wrong, time),
    hasTape &&
      chart('Flips along the tape, red where it ends wrong', 'flips', flips, [
        '0',
        counted(audit.cat.length, 'bit'),
      ]),
    busiestLines(profile, source, audit.steps),
  );
}
