// The place for a result that took a while. It says so when the work has moved on, so that no
// verdict is taken for that of another program.
import type { Work } from '../work/work';
import type { Workspace } from '../work/workspace';
import { type Child, element, replace } from './dom';

export class Result {
  private readonly warning = element(
    'p',
    { class: 'outdated', hidden: true },
    'The program or its settings have changed since this result.',
  );
  private readonly body = element('div', { class: 'result' });
  readonly element = element('div', {}, this.warning, this.body);
  private madeFrom: Work | null = null;

  constructor(private readonly workspace: Workspace) {
    workspace.follow((_, change) => (change === 'opened' ? this.clear() : this.markIfOutdated()));
  }

  show(madeFrom: Work, ...children: Child[]): void {
    this.madeFrom = madeFrom;
    replace(this.body, ...children);
    this.markIfOutdated();
  }

  clear(): void {
    this.madeFrom = null;
    replace(this.body);
    this.markIfOutdated();
  }

  private markIfOutdated(): void {
    const outdated = this.madeFrom !== null && this.madeFrom !== this.workspace.work;
    this.warning.hidden = !outdated;
    this.body.inert = outdated;
  }
}
