// The tabs that choose between the panels. The arrow keys move along them.
import { button, byId, element } from './dom';

export interface Panel {
  readonly element: HTMLElement;
  /** Does what the panel is for, as Ctrl-Enter asks. */
  act(): void;
  /** Its tab has been chosen, or left. */
  setVisible?(visible: boolean): void;
}

const TAB_NAMES = ['Watch', 'Run', 'Check', 'Wrap'] as const;
export type TabName = (typeof TAB_NAMES)[number];

export function tabNamed(text: string | null): TabName {
  return TAB_NAMES.find((name) => name === text) ?? 'Watch';
}

export class Tabs {
  current: TabName = 'Watch';
  private readonly tabs = new Map<TabName, { tab: HTMLElement; panel: Panel }>();

  add(name: TabName, panel: Panel): void {
    const tab = button(name, () => this.show(name), {
      role: 'tab',
      id: `tab-${name}`,
      'aria-controls': `panel-${name}`,
    });
    tab.addEventListener('keydown', (event) => this.moveAlong(event));
    const holder = element(
      'div',
      { role: 'tabpanel', id: `panel-${name}`, 'aria-labelledby': tab.id, hidden: true },
      panel.element,
    );
    byId('tabs', HTMLElement).append(tab);
    byId('panels', HTMLElement).append(holder);
    this.tabs.set(name, { tab, panel });
  }

  show(chosen: TabName): void {
    this.current = chosen;
    for (const [name, { tab, panel }] of this.tabs) {
      const visible = name === chosen;
      tab.setAttribute('aria-selected', String(visible));
      tab.tabIndex = visible ? 0 : -1;
      byId(`panel-${name}`, HTMLElement).hidden = !visible;
      panel.setVisible?.(visible);
    }
  }

  /** As `show`, for a button that is about to be hidden and would take the focus with it. */
  goTo(name: TabName): void {
    this.show(name);
    this.tabs.get(name)?.tab.focus();
  }

  act(): void {
    this.tabs.get(this.current)?.panel.act();
  }

  private moveAlong(event: KeyboardEvent): void {
    if (event.key === 'ArrowLeft' || event.key === 'ArrowRight') {
      const index = TAB_NAMES.indexOf(this.current) + (event.key === 'ArrowLeft' ? -1 : 1);
      this.goTo(TAB_NAMES.at(index % TAB_NAMES.length) ?? this.current);
    }
  }
}
