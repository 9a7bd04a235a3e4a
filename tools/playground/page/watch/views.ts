// The names that the program gives to the parts of its tape.
import type { Session, View } from '../../engine/protocol';

/** No program can give a view this name. */
const UNNAMED = '';

export interface Field {
  view: View;
  index: number;
}

export function endOf({ first, count, stride, width }: View): number {
  return count === 0 ? first : first + (count - 1) * stride + width;
}

export function firstBitOf({ view, index }: Field): number {
  return view.first + index * view.stride;
}

function unnamed(first: number, end: number): View {
  const count = end - first;
  return { name: UNNAMED, first, width: 1, stride: 1, count, dimensions: [], inout: false };
}

function isUnnamed(view: View): boolean {
  return view.name === UNNAMED;
}

/** The views as far as they are shown, in the tape's order, and one for each gap between them. */
export function shownViews({ views, shownBits }: Session): View[] {
  const shown: View[] = [];
  let covered = 0;
  for (const view of views.toSorted((one, other) => one.first - other.first)) {
    const room = Math.floor((shownBits - view.first - view.width) / view.stride) + 1;
    const count = Math.min(view.count, room);
    if (view.width > 0 && count > 0) {
      if (view.first > covered) {
        shown.push(unnamed(covered, view.first));
      }
      shown.push({ ...view, count });
      covered = Math.max(covered, endOf({ ...view, count }));
    }
  }
  return covered < shownBits ? [...shown, unnamed(covered, shownBits)] : shown;
}

/** A spare bit between two fields counts with the one before it. */
export function fieldAt(views: View[], bit: number): Field | null {
  const view = views.find((one) => one.first <= bit && bit < endOf(one));
  return view === undefined ? null : { view, index: Math.floor((bit - view.first) / view.stride) };
}

/** As in "cell[64][64] : 24". */
export function declarationOf(view: View): string {
  if (isUnnamed(view)) {
    return `bits from ${view.first}, in no view`;
  }
  const shape = view.dimensions.map((length) => `[${length}]`).join('');
  return `${view.inout ? 'inout ' : ''}${view.name}${shape} : ${view.width}`;
}

/** As in "[2][5]". */
export function subscriptOf({ view, index }: Field): string {
  let subscript = '';
  let rest = index;
  for (const length of view.dimensions.toReversed()) {
    subscript = `[${rest % length}]${subscript}`;
    rest = Math.floor(rest / length);
  }
  return subscript;
}

export function nameOf(field: Field): string {
  return isUnnamed(field.view) ? `bit ${firstBitOf(field)}` : field.view.name + subscriptOf(field);
}
