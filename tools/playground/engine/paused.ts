// The worker's side of a `Session`.
import type { Handle } from './handle';
import { parseExactly } from './handle';
import { FIGURE, FORMAT, MOVE, type Pointer, STATUS, TAPE, TOPIC } from './library';
import type { Audit, Direction, Frame, Moment } from './protocol';

const AS_FAR_AS_IT_GOES = 2n ** 64n - 1n;

export class PausedRun {
  /**
   * `end` is the audit of the whole run. It stands in for the last moment's, which would lack the
   * claims, and would take further runs to explain.
   */
  constructor(
    private readonly handle: Handle,
    private readonly end: Audit,
  ) {
    handle.exitCode(this.c.catvm_start(handle.vm));
  }

  private get c() {
    return this.handle.library.c;
  }

  step(direction: Direction, by: keyof typeof MOVE): Moment {
    return this.moment(this.c.catvm_step(this.handle.vm, MOVE[by][direction]));
  }

  /** A step that faults is not counted, so only `Infinity` is sure to go past it. */
  seek(steps: number): Moment {
    const goal = steps < 2 ** 64 ? BigInt(Math.max(0, Math.floor(steps))) : AS_FAR_AS_IT_GOES;
    return this.moment(this.c.catvm_seek(this.handle.vm, goal));
  }

  toLine(direction: Direction, file: string, lines: number[]): Moment {
    const { library, vm } = this.handle;
    const backwards = Number(direction === 'backwards');
    return library.lend(file, (path) =>
      library.lend(new Uint8Array(Uint32Array.from(lines).buffer), (list) =>
        this.search((found) =>
          this.c.catvm_seek_line(vm, backwards, path, list, lines.length, found),
        ),
      ),
    );
  }

  toLastWrite(first: number, bits: number): Moment {
    const { vm } = this.handle;
    return this.search((found) => this.c.catvm_seek_change(vm, BigInt(first), BigInt(bits), found));
  }

  toCause(): Moment {
    return this.search((found) => this.c.catvm_seek_cause(this.handle.vm, found));
  }

  private search(move: (found: Pointer) => number): Moment {
    const { library } = this.handle;
    return library.lend(4, (found) => ({
      ...this.moment(move(found)),
      found: library.word(found) !== 0,
    }));
  }

  private moment(status: number): Moment {
    const { handle, end } = this;
    const isPaused = handle.exitCode(status) === STATUS.stepLimit;
    const steps = handle.figure(FIGURE.steps);
    const isAtEnd = !isPaused || (steps === end.steps && !end.fault);
    const audit = isAtEnd ? end : parseExactly<Audit>(handle.report(FORMAT.json));
    return {
      steps,
      status: audit.status,
      audit,
      liveClean: handle.figure(FIGURE.liveClean),
      frames: handle.describe<{ frames: Frame[] }>(TOPIC.calls).frames,
      tape: handle.tape(TAPE.now),
      wrong: handle.tape(TAPE.wrong),
      found: true,
    };
  }
}
