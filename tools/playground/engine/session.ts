// The page's side of a `Session`. It knows where the run is, and so can put a new worker there.
import { Channel, type Site } from './channel';
import type { Control, Job, Moment, RunFacts, Session } from './protocol';
import type { Services } from './services';

type Move = 'step' | 'seek' | 'toLine' | 'toLastWrite' | 'toCause';

/** A .cbc has the files that it was made from, under their own names. */
function ownFile(job: Job, { sources }: RunFacts): string {
  const files = sources.map(({ file }) => file).filter((file) => !file.startsWith('<built-in>/'));
  return files.includes(job.name) ? job.name : (files[0] ?? job.name);
}

/** It lasts until `closing` aborts. */
export async function openSession(
  site: Site,
  job: Job,
  closing: AbortController,
  opening?: Control,
): Promise<Session> {
  const channel = new Channel(site, Infinity);
  closing.signal.addEventListener('abort', () => channel.end());

  function inTurn<T>(control: Control | undefined, work: (control: Control) => Promise<T>) {
    const signal = AbortSignal.any([closing.signal, ...(control?.signal ? [control.signal] : [])]);
    return channel.takeTurn(() => work({ ...control, signal }), signal);
  }

  const start = inTurn(opening, async (control) => {
    const facts = await channel.ask('survey', [job], control);
    return { facts, first: await channel.ask('pause', [job, facts.end, 0], control) };
  });
  start.catch(() => closing.abort());
  const { facts, first } = await start;
  let moment = first;

  function move<M extends Move>(method: M, args: Parameters<Services[M]>, asked?: Control) {
    return inTurn(asked, async (control): Promise<Moment> => {
      try {
        if (!channel.isRunning) {
          const steps = moment.status === 'paused' ? moment.steps : Infinity;
          await channel.ask('pause', [job, facts.end, steps], control);
        }
        moment = await channel.ask(method, args, control);
        return moment;
      } catch (error) {
        // A call that lacked memory has lost the paused run.
        if (!control.signal?.aborted) {
          channel.end();
        }
        throw error;
      }
    });
  }

  const file = ownFile(job, facts);
  return {
    ...facts,
    file,
    get moment() {
      return moment;
    },
    step: (direction, by = 'statement', control) => move('step', [direction, by], control),
    seek: (steps, control) => move('seek', [steps < facts.end.steps ? steps : Infinity], control),
    toLine: (direction, lines, control) => move('toLine', [direction, file, lines], control),
    toLastWrite: (bit, bits, control) => move('toLastWrite', [bit, bits], control),
    toCause: (control) => move('toCause', [], control),
    close: () => closing.abort(),
  };
}
