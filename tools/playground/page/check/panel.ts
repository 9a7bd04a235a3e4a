// Check: looks for a tape that breaks the promise, or proves that there is none.
import type { CheckReport } from '../../engine/protocol';
import type { App } from '../app';
import { download } from '../keep/save';
import { Activity } from '../ui/activity';
import { button, element } from '../ui/dom';
import { Fields } from '../ui/fields';
import { remarkList } from '../ui/remarks';
import { readRows, rowTable, type Tone, verdictBanner, withoutVerdict } from '../ui/report';
import { Result } from '../ui/result';
import type { Panel } from '../ui/tabs';
import type { WatchPanel } from '../watch/panel';
import { checkJobOf, DEFAULT_SAMPLES } from '../work/job';
import { stemOf } from '../work/work';

const PURPOSE =
  'A run tries one tape. The promise is about all of them: to halt within the bounds, give the ' +
  'tape back, and give the same answer.';

/** A sample that finds nothing is evidence and no more, so it is not shown in green. */
function toneOf({ verdict, coverage }: CheckReport): Tone {
  if (verdict === 'violated') {
    return 'bad';
  }
  return verdict === 'holds' && coverage !== 'sampled' ? 'good' : 'unsure';
}

export class CheckPanel implements Panel {
  readonly element: HTMLElement;
  private readonly activity: Activity;
  private readonly result: Result;

  constructor(
    private readonly app: App,
    private readonly watch: WatchPanel,
  ) {
    this.activity = new Activity(app.editor.reveal);
    this.result = new Result(app.workspace);
    const fields = new Fields(app.workspace);
    const samples = fields.line('samples', 'Random tapes', DEFAULT_SAMPLES);
    this.element = element(
      'div',
      {},
      element(
        'div',
        { class: 'lead' },
        element('p', {}, PURPOSE),
        button('Check', () => this.act(), { class: 'primary' }),
      ),
      element(
        'div',
        { class: 'fields' },
        fields.choice('method', 'Method', {
          '': 'whichever is quick',
          prove: 'prove it',
          exhaustive: 'search every tape',
          samples: 'search a sample',
        }),
        samples,
        fields.flag('all-inputs', 'On every input too'),
      ),
      element(
        'details',
        {},
        element('summary', {}, 'Rare errors, and the budget of a proof'),
        element(
          'div',
          { class: 'fields' },
          fields.line('max-mean-errors', 'Errors in the mean', 'any'),
          fields.line('max-expected-errors', 'Expected errors', 'any'),
          fields.line('max-loss-probability', 'Chance of a loss', 'any'),
          fields.line('proof-work', 'Work of a proof'),
        ),
      ),
      this.activity.element,
      this.result.element,
    );
    app.workspace.follow((work, change) => {
      samples.hidden = work.settings.method !== 'samples';
      if (change === 'opened') {
        this.activity.cancel();
      }
    });
  }

  async act(): Promise<void> {
    const { engine, workspace, editor } = this.app;
    const work = workspace.work;
    this.result.clear();
    const check = await this.activity.run('Checking', (control) =>
      engine.check(checkJobOf(work), control),
    );
    if (check === null) {
      return;
    }
    const { report, counterexample, diagnostics } = check;
    const rows = readRows(check.text);
    this.result.show(
      work,
      verdictBanner(rows, toneOf(report)),
      counterexample !== null &&
        button('Watch it go wrong', () => this.watch.watchCounterexample(check), {
          class: 'primary',
        }),
      diagnostics.length > 0 && remarkList(diagnostics, editor.reveal),
      rowTable(withoutVerdict(rows)),
      button('Save as JSON', () => download(`${stemOf(work.name)}-check.json`, check.json)),
    );
  }
}
