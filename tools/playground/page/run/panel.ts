// Run: the audit of one run, its plots, and the bound as a formula.
import type { Audit, Job, Run } from '../../engine/protocol';
import type { App } from '../app';
import { download } from '../keep/save';
import { Activity } from '../ui/activity';
import { button, element, replace } from '../ui/dom';
import { remarkList } from '../ui/remarks';
import { figure, readRows, rowTable, verdictBanner, withoutVerdict } from '../ui/report';
import { Result } from '../ui/result';
import type { Panel } from '../ui/tabs';
import { grouped, messageOf } from '../ui/words';
import { openJobOf } from '../work/job';
import { runJobOf } from '../work/start';
import { stemOf, type Work } from '../work/work';
import { typeset } from './formula';
import { plots } from './plots';

/** Plots take a second, slower run. Past this many steps they wait to be asked for. */
const MOST_STEPS_PLOTTED = 5_000_000;

export class RunPanel implements Panel {
  readonly element: HTMLElement;
  private readonly activity: Activity;
  private readonly result: Result;
  private isVisible = false;
  private isOutdated = true;

  constructor(private readonly app: App) {
    this.activity = new Activity(app.editor.reveal);
    this.result = new Result(app.workspace);
    this.element = element(
      'div',
      {},
      element(
        'div',
        { class: 'lead' },
        element('p', {}, 'One run on one tape, with every clean bit counted.'),
        button('Run', () => this.act(), { class: 'primary' }),
      ),
      this.activity.element,
      this.result.element,
    );
    app.workspace.follow(() => {
      this.activity.cancel();
      this.isOutdated = true;
    });
    app.workspace.followAtPauses(() => this.refresh());
  }

  setVisible(visible: boolean): void {
    this.isVisible = visible;
    this.refresh();
  }

  async act(): Promise<void> {
    const { engine, workspace, pictures, editor } = this.app;
    const work = workspace.work;
    this.isOutdated = false;
    const ran = await this.activity.run('Running', async (control) => {
      const measure = async (job: Job) => (await engine.run(job, control)).report.cat.length;
      const job = await runJobOf(work, pictures.current, measure);
      return { job, run: await engine.run(job, control) };
    });
    if (ran === null) {
      return;
    }
    const { job, run } = ran;
    const rows = readRows(run.text);
    this.result.show(
      work,
      verdictBanner(rows, run.report.status === 'ok' ? 'good' : 'bad'),
      run.diagnostics.length > 0 && remarkList(run.diagnostics, editor.reveal),
      figures(run.report),
      element('h3', {}, 'The bound, as a formula'),
      this.formula(work),
      element('h3', {}, 'The course of the run'),
      this.plots(work, job, run.report),
      element('h3', {}, 'The audit'),
      rowTable(withoutVerdict(rows)),
      this.saveButtons(job, run),
    );
  }

  private refresh(): void {
    if (this.isVisible && this.isOutdated) {
      void this.act();
    }
  }

  private formula(work: Work): HTMLElement {
    const holder = element('div');
    const without = (reason: string) =>
      element('p', { class: 'hint' }, `There is no formula: ${reason}`);
    this.app.engine
      .bound(openJobOf(work))
      .then(({ report, latex }) =>
        report.formula === null ? without(report.reason ?? '') : typeset(latex),
      )
      .catch((error: unknown) => without(messageOf(error)))
      .then((shown) => replace(holder, shown));
    return holder;
  }

  private plots(work: Work, job: Job, audit: Audit): HTMLElement {
    const draw = async (): Promise<void> => {
      const profile = await this.activity.run('Plotting', (control) =>
        this.app.engine.profile(job, control),
      );
      if (profile !== null) {
        replace(holder, plots(profile, audit, { file: work.name, text: work.source }));
      }
    };
    const holder = element('div', {}, button('Draw the plots', draw));
    if (audit.steps <= MOST_STEPS_PLOTTED) {
      void draw();
    }
    return holder;
  }

  private saveButtons(job: Job, run: Run): HTMLElement {
    const stem = stemOf(job.name);
    const savePage = async (): Promise<void> => {
      const page = await this.activity.run('Plotting', (control) =>
        this.app.engine.reportPage(job, control),
      );
      if (page !== null) {
        download(`${stem}.html`, page);
      }
    };
    return element(
      'p',
      { class: 'buttons' },
      button('Save as JSON', () => download(`${stem}-audit.json`, run.json)),
      button('Save as a page', savePage),
    );
  }
}

function figures({ result, clean, control_bits: control, cat, steps }: Audit): HTMLElement {
  const wrong = figure('Wrong bits', grouped(cat.errors), `of ${grouped(cat.length)} on the tape`);
  const inout = cat.inout_bits > 0 ? `, ${grouped(cat.inout_bits)} inout` : '';
  wrong.classList.toggle('bad', cat.errors > cat.allowed);
  return element(
    'div',
    { class: 'figures' },
    figure('Result', result === null ? 'none' : grouped(result), ''),
    figure('Peak clean bits', grouped(clean.peak), `and ${control} of control${inout}`),
    wrong,
    figure('Steps', grouped(steps), ''),
  );
}
