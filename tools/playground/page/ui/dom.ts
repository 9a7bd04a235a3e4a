// Making elements. Strings only ever become text nodes, so nothing that a user wrote is markup.

export type Child = Node | string | null | false;

type Attributes = Record<string, string | number | boolean>;

function fill<E extends Element>(node: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) {
      node.setAttribute(name, value === true ? '' : String(value));
    }
  }
  replace(node, ...children);
  return node;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/** Children that are null or false are left out. */
export function replace(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== null && child !== false));
}

export function button(
  label: Child,
  action: () => void,
  attributes: Attributes = {},
): HTMLButtonElement {
  const made = element('button', { type: 'button', ...attributes }, label);
  made.addEventListener('click', action);
  return made;
}

/** A large button, with a line on what it stands for. */
export function card(title: string, about: string, action: () => void): HTMLButtonElement {
  const made = button(element('b', {}, title), action, { class: 'card' });
  made.append(element('span', {}, about));
  return made;
}

/** An element of index.html. */
export function byId<E extends HTMLElement>(id: string, kind: new () => E): E {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) {
    throw new Error(`index.html has no ${kind.name} with the id ${id}`);
  }
  return found;
}

export function context2d(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const context = canvas.getContext('2d', { willReadFrequently: true });
  if (context === null) {
    throw new Error('this browser cannot draw on a canvas');
  }
  return context;
}

export function percent(part: number, whole: number): string {
  return `${(100 * part) / Math.max(whole, 1)}%`;
}
