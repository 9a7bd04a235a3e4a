// Wrap: applies one of the paper's constructions, and offers the new program as the work.
import type { Construction, Costs, Wrap } from '../../engine/protocol';
import type { App } from '../app';
import { Activity } from '../ui/activity';
import { button, element } from '../ui/dom';
import { Fields } from '../ui/fields';
import { notify } from '../ui/notice';
import { remarkList } from '../ui/remarks';
import { readRows, rowTable } from '../ui/report';
import { Result } from '../ui/result';
import type { Panel, TabName } from '../ui/tabs';
import { grouped } from '../ui/words';
import { constructionOf, DEFAULT_BLOCKS, wrapJobOf } from '../work/job';
import { stemOf, type Work } from '../work/work';

const CONSTRUCTIONS: Record<Construction, string> = {
  bch: 'Errors into space. A short checksum in clean memory finds the wrong bits, and mends them.',
  chessboard:
    'Space into errors. Clean bits move into blocks of the tape, at one wrong bit a block.',
  tour: 'Errors into space, by reversal. The program runs, and then finds its way back to the start.',
};

/** These head rows of the library's text too, which the table stands in for. */
const COSTS: Record<string, keyof Costs> = {
  'clean bits': 'bound',
  'control bits': 'control_bits',
  'tape bits': 'tape_bits',
  errors: 'errors',
};

const BOUND_NOTE =
  'Clean bits are a bound, so a run may need fewer. If the program is recursive, the bound is ' +
  'only for runs that keep within the clean bits allowed.';

export class WrapPanel implements Panel {
  readonly element: HTMLElement;
  private readonly activity: Activity;
  private readonly result: Result;

  constructor(private readonly app: App) {
    this.activity = new Activity(app.editor.reveal);
    this.result = new Result(app.workspace);
    const fields = new Fields(app.workspace);
    const forBch = element(
      'div',
      { class: 'fields' },
      fields.choice('code', 'Code', { '': 'BCH', rs: "the paper's Reed-Solomon" }),
    );
    const forChessboard = element(
      'div',
      { class: 'fields' },
      fields.line('blocks', 'Blocks', DEFAULT_BLOCKS),
      fields.line('block-bits', 'Bits held by each', 'log of the tape'),
      fields.flag('fill', 'Move all that fits'),
      fields.flag('reverse', 'By reversal'),
    );
    this.element = element(
      'div',
      {},
      element(
        'div',
        { class: 'lead' },
        element(
          'p',
          {},
          'A wrong tape bit is worth about log c clean bits, on a tape of c. These constructions make the trade, either way.',
        ),
        button('Wrap', () => this.act(), { class: 'primary' }),
      ),
      element(
        'div',
        { class: 'cards', role: 'radiogroup', 'aria-label': 'Construction' },
        ...Object.entries(CONSTRUCTIONS).map(([name, about]) => this.choice(name, about)),
      ),
      forBch,
      forChessboard,
      this.activity.element,
      this.result.element,
    );
    app.workspace.follow((work, change) => {
      forBch.hidden = constructionOf(work) !== 'bch';
      forChessboard.hidden = constructionOf(work) !== 'chessboard';
      if (change === 'opened') {
        this.activity.cancel();
      }
    });
  }

  async act(): Promise<void> {
    const { engine, workspace, editor } = this.app;
    const work = workspace.work;
    this.result.clear();
    const made = await this.activity.run('Wrapping', async (control) => {
      const wrap = await engine.wrap(wrapJobOf(work), constructionOf(work), control);
      return { wrap, assembly: await engine.assembly(wrap.wrapped, control) };
    });
    if (made === null) {
      return;
    }
    const { wrap, assembly } = made;
    const wrapped = wrappedWork(work, wrap, assembly);
    this.result.show(
      work,
      wrap.diagnostics.length > 0 && remarkList(wrap.diagnostics, editor.reveal),
      ...costs(wrap),
      element(
        'p',
        { class: 'buttons' },
        button('Watch the new program', () => this.open(wrapped, 'Watch'), { class: 'primary' }),
        button('Run the new program', () => this.open(wrapped, 'Run')),
      ),
    );
  }

  private open(wrapped: Work, tab: TabName): void {
    const { workspace, tabs } = this.app;
    const original = workspace.work;
    workspace.open(wrapped);
    tabs.goTo(tab);
    notify(`The editor now has ${wrapped.name}.`, {
      label: `Back to ${original.name}`,
      action: () => workspace.open(original),
    });
  }

  private choice(name: string, about: string): HTMLElement {
    const { workspace } = this.app;
    const radio = element('input', { type: 'radio', name: 'construction', 'aria-label': name });
    radio.addEventListener('change', () => workspace.set('construction', name));
    workspace.follow((work) => {
      radio.checked = constructionOf(work) === name;
    });
    return element(
      'label',
      { class: 'card' },
      element('b', {}, radio, name),
      element('span', {}, about),
    );
  }
}

/** It keeps the old program's inputs, and those of its bounds that the library has kept. */
function wrappedWork(old: Work, { wrapped }: Wrap, assembly: string): Work {
  const settings = { ...old.settings };
  for (const bound of ['clean', 'cat', 'errors'] as const) {
    if (wrapped.options?.[bound] === undefined) {
      delete settings[bound];
    }
  }
  return { ...old, name: `${stemOf(wrapped.name)}.cas`, source: assembly, settings };
}

function costs({ report: { before, after }, text }: Wrap): HTMLElement[] {
  const rows = readRows(text);
  if (before === null || after === null) {
    return [rowTable(rows)];
  }
  const others = rows.filter(({ heading }) => heading !== '' && !(heading in COSTS));
  return [costTable(before, after), element('p', { class: 'hint' }, BOUND_NOTE), rowTable(others)];
}

function costTable(before: Costs, after: Costs): HTMLElement {
  const cell = (value: Costs[keyof Costs]) =>
    element('td', {}, value === null ? 'recursive' : grouped(value));
  const heading = (text: string, scope: string) => element('th', { scope }, text);
  return element(
    'table',
    { class: 'costs' },
    element('tr', {}, element('td'), heading('before', 'col'), heading('after', 'col')),
    ...Object.entries(COSTS).map(([name, cost]) =>
      element('tr', {}, heading(name, 'row'), cell(before[cost]), cell(after[cost])),
    ),
  );
}
