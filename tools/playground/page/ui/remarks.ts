// The library's errors, warnings and notes, each with a way to its place.
import type { Diagnostic, Place } from '../../engine/protocol';
import { button, element } from './dom';

/** Moves the editor's cursor, if the place is in its file. */
export type Reveal = (place: Place) => void;

export function remarkList(diagnostics: Diagnostic[], reveal: Reveal): HTMLElement {
  const items = diagnostics.map(({ severity, message, place }) =>
    element(
      'li',
      { class: severity },
      place !== null &&
        button(`${place.file}:${place.line}`, () => reveal(place), { class: 'link' }),
      element('b', {}, ` ${severity}: `),
      message,
    ),
  );
  return element('ul', { class: 'remarks' }, ...items);
}
