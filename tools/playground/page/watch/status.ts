// Says where a paused run is, and how the run ends.
import type { Audit, Frame, Moment, Session } from '../../engine/protocol';
import { type Child, element } from '../ui/dom';
import { counted, grouped } from '../ui/words';

/** The innermost call that is in the editor's file, and so not in the built-in library. */
export function ownFrame({ file }: Session, { frames, status }: Moment): Frame | undefined {
  const hasHalted = status === 'ok' || status === 'not-restored';
  return hasHalted ? undefined : frames.find(({ place }) => place?.file === file);
}

/** Null if the run is fine. */
export function troubleOf(end: Audit): string | null {
  const remark = end.claim ?? end.fault ?? end.cause;
  if (remark !== undefined) {
    return `${end.status}${remark.line ? ` at line ${remark.line}` : ''}: ${remark.message}`;
  }
  if (end.status === 'step-limit') {
    return `step-limit: it has not halted after ${counted(end.steps, 'step')}. It may loop for ever, or need more steps allowed.`;
  }
  const wrong = `${counted(end.cat.errors, 'wrong bit')}, with ${grouped(end.cat.allowed)} allowed`;
  return end.status === 'ok' ? null : `${end.status}: it ends with ${wrong}`;
}

export class StatusLine {
  private readonly lines = new Map<string, string[]>();

  constructor(private readonly session: Session) {
    for (const { file, text } of session.sources) {
      this.lines.set(file, text.split('\n'));
    }
  }

  describe(moment: Moment): Child[] {
    if (moment.status !== 'paused') {
      return [this.ending(moment.audit)];
    }
    const frame = ownFrame(this.session, moment) ?? moment.frames[0];
    if (!frame?.place) {
      return [];
    }
    const { file, line } = frame.place;
    return [
      frame.backwards ? element('em', {}, 'Undoing ') : 'Next is ',
      file === this.session.file ? `line ${line} ` : `${file}:${line} `,
      element('code', {}, this.lines.get(file)?.[line - 1]?.trim() ?? ''),
    ];
  }

  private ending({ status, result, cat }: Audit): HTMLElement {
    if (status === 'claim-failed') {
      return element('b', { class: 'bad' }, 'It has ended, with a claim broken.');
    }
    if (result === null) {
      return element('b', { class: 'bad' }, 'It stopped here.');
    }
    const left =
      cat.errors === 0
        ? 'every borrowed bit is back'
        : `${counted(cat.errors, 'bit')} did not come back, of ${grouped(cat.allowed)} allowed`;
    const text = `The result is ${grouped(result)}, and ${left}.`;
    return element('b', { class: status === 'ok' ? 'good' : 'bad' }, text);
  }
}
