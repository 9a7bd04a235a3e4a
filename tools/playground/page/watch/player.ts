// Moves a paused run, one move at a time, and plays it.
import type { Control, Direction, Moment, Session } from '../../engine/protocol';
import type { Activity } from '../ui/activity';

/** How many seconds the whole run takes, or else a statement at a time. */
export type Pace = number | 'statements';

const STATEMENT_MS = 400;
/** A tab that was hidden, or a slow machine, must not leap ahead. */
const LONGEST_FRAME_MS = 250;

type Move = (control: Control) => Promise<Moment>;

export interface Audience {
  /** `note` says what a move looked for and did not find. */
  show(moment: Moment, note: string): void;
  playingChanged(playing: boolean): void;
  stopLines(): number[];
}

export class Player {
  private lastMove: Promise<unknown> = Promise.resolve();
  private wanted: number | null = null;
  /** It stands for one spell of playing, which goes on while it is here. */
  private spell: object | null = null;
  private closed = false;

  constructor(
    readonly session: Session,
    private readonly activity: Activity,
    private readonly audience: Audience,
  ) {}

  get playing(): boolean {
    return this.spell !== null;
  }

  close(): void {
    this.pause();
    this.closed = true;
    this.session.close();
  }

  pause(): void {
    this.spell = null;
    this.audience.playingChanged(false);
  }

  step(direction: Direction): void {
    this.command((control) => this.session.step(direction, 'statement', control));
  }

  /** While the slider is dragged, only its latest place matters. */
  seek(steps: number): void {
    const isWaiting = this.wanted !== null;
    this.wanted = steps;
    if (!isWaiting) {
      this.command((control) => {
        const target = this.wanted ?? steps;
        this.wanted = null;
        return this.session.seek(target, control);
      });
    }
  }

  /** With no line to stop at, that is an end of the run. */
  toStop(direction: Direction): void {
    const lines = this.audience.stopLines();
    if (lines.length === 0) {
      this.seek(direction === 'forwards' ? this.session.end.steps : 0);
    } else {
      const note = 'It met no marked line.';
      this.command((control) => this.session.toLine(direction, lines, control), note);
    }
  }

  toLastWrite(first: number, bits: number): void {
    const note = 'Nothing has changed that field so far.';
    this.command((control) => this.session.toLastWrite(first, bits, control), note);
  }

  toCause(): void {
    this.command((control) => this.session.toCause(control), 'No one step is to blame.');
  }

  async play(pace: () => Pace): Promise<void> {
    const spell = {};
    this.spell = spell;
    this.audience.playingChanged(true);
    const lines = this.audience.stopLines();
    const end = await this.prepareToPlay(lines);
    let position = this.session.moment.steps;
    let before = performance.now();
    while (end !== null && this.spell === spell) {
      const seconds = pace();
      await (seconds === 'statements' ? delay(STATEMENT_MS) : nextFrame());
      const now = performance.now();
      if (this.spell !== spell) {
        return;
      }
      if (String(this.audience.stopLines()) !== String(lines)) {
        return this.play(pace); // the place to stop at has changed
      }
      let moment: Moment | null;
      if (seconds === 'statements') {
        moment = await this.move((control) => this.session.step('forwards', 'statement', control));
        position = moment?.steps ?? position;
      } else {
        const share = Math.min(now - before, LONGEST_FRAME_MS) / (1000 * seconds);
        position += share * this.session.end.steps;
        const target = Math.min(Math.floor(position), end);
        moment = await this.move((control) => this.session.seek(target, control));
      }
      before = now;
      if (moment === null || moment.steps >= end) {
        break;
      }
    }
    if (this.spell === spell) {
      this.pause();
    }
  }

  /** Rewinds a run that is over, and gives the step at which playing is to stop. */
  private prepareToPlay(lines: number[]): Promise<number | null> {
    const { session } = this;
    return this.inTurn(async (control) => {
      const from = session.moment.status === 'paused' ? session.moment.steps : 0;
      await session.seek(from, control);
      if (lines.length === 0) {
        return session.end.steps;
      }
      const stop = await session.toLine('forwards', lines, control);
      await session.seek(from, control);
      return stop.steps;
    });
  }

  /** A move that the user asked for ends any playing. */
  private command(move: Move, noteIfNotFound = ''): void {
    this.pause();
    void this.move(move, noteIfNotFound);
  }

  private async move(move: Move, noteIfNotFound = ''): Promise<Moment | null> {
    const moment = await this.inTurn(move);
    if (!this.closed) {
      this.audience.show(this.session.moment, moment?.found === false ? noteIfNotFound : '');
    }
    return moment;
  }

  /** An activity stops the task before it, whereas each press of a key should count. */
  private inTurn<T>(task: (control: Control) => Promise<T>): Promise<T | null> {
    const turn = this.lastMove.then(() => (this.closed ? null : this.activity.run('Moving', task)));
    this.lastMove = turn;
    return turn;
  }
}

function delay(milliseconds: number): Promise<unknown> {
  return new Promise((resolve) => window.setTimeout(resolve, milliseconds));
}

function nextFrame(): Promise<unknown> {
  return new Promise((resolve) => requestAnimationFrame(resolve));
}
