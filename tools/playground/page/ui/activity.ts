// What a panel is waiting for: its progress, a button that stops it, and why it failed.
import { type Control, EngineError, type Progress } from '../../engine/protocol';
import { button, element, replace } from './dom';
import { type Reveal, remarkList } from './remarks';
import { counted, messageOf } from './words';

const STAGES: Record<Progress['stage'], string> = {
  running: 'Running',
  replaying: 'Replaying',
  checking: 'Checking',
  claims: 'Checking the claims',
};

export class Activity {
  private readonly label = element('span');
  private readonly bar = element('progress', { 'aria-label': 'Progress' });
  private readonly busy = element(
    'div',
    { class: 'busy', hidden: true },
    this.label,
    this.bar,
    button('Stop', () => this.stop()),
  );
  private readonly failure = element('div', { class: 'failure', role: 'alert' });
  readonly element = element('div', { class: 'activity' }, this.busy, this.failure);
  private current: AbortController | null = null;

  constructor(private readonly reveal: Reveal) {}

  /** The last task failed or was stopped, as its message still says. */
  get hasFailed(): boolean {
    return this.failure.hasChildNodes();
  }

  /** Stops the task before it. The result is null if this one fails, or is stopped or replaced. */
  async run<T>(label: string, task: (control: Control) => Promise<T>): Promise<T | null> {
    this.cancel();
    const mine = new AbortController();
    this.current = mine;
    this.label.textContent = `${label}…`;
    this.bar.removeAttribute('value');
    this.busy.hidden = false;
    try {
      const result = await task({ signal: mine.signal, onProgress: (now) => this.show(now) });
      return this.current === mine ? result : null;
    } catch (error) {
      if (this.current === mine) {
        this.fail(error);
      }
      return null;
    } finally {
      if (this.current === mine) {
        this.current = null;
        this.busy.hidden = true;
      }
    }
  }

  /** Ends the task, and leaves no message. */
  cancel(): void {
    this.current?.abort();
    this.current = null;
    this.busy.hidden = true;
    replace(this.failure);
  }

  private stop(): void {
    this.cancel();
    replace(this.failure, element('p', {}, 'Stopped before the end.'));
  }

  private fail(error: unknown): void {
    const hasList = error instanceof EngineError && error.diagnostics.length > 0;
    replace(
      this.failure,
      hasList ? remarkList(error.diagnostics, this.reveal) : element('p', {}, messageOf(error)),
    );
  }

  private show({ stage, done, steps }: Progress): void {
    const soFar = done === null ? counted(steps, 'step') : `${Math.floor(100 * done)}%`;
    this.label.textContent = `${STAGES[stage]}… ${done === null && steps === 0 ? '' : soFar}`;
    if (done === null) {
      this.bar.removeAttribute('value');
    } else {
      this.bar.value = done;
    }
  }
}
