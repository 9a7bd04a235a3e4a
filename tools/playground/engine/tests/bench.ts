// usage: make bench-playground
// Times the five kernels of tools/dev/bench in Chromium beside the native interpreter, and a step
// back in runs of 10^8 steps and more. It fails if either is past its target.
import { createHash } from 'node:crypto';
import type { Job } from '../protocol';
import { command, openEngine, projectJob } from './support';

const MOST_SLOWDOWN = 3;
const MOST_SECONDS_BACK = 0.1;
const LONG_RUN = 1e8;
const TURNS = 3;

const KERNELS = [
  { name: 'positions', size: 2 ** 18, rounds: 200 },
  { name: 'syndrome', size: 2 ** 16 - 1, rounds: 450 },
  { name: 'push', size: 8192, rounds: 4096 },
  { name: 'recursion', size: 30, rounds: 15 },
  { name: 'turing', size: 2 ** 15, rounds: 21_000_000 },
];

/** Random bits for the tape and the input. `push` reads edges from them, and takes no loop. */
function randomData(): Uint8Array {
  const data = new Uint8Array(createHash('shake128', { outputLength: 2 ** 15 }).digest());
  const targets = (8192 * 10) / 8;
  data.set(
    data.subarray(0, targets).map((byte) => ~byte),
    targets,
  );
  return data;
}

const data = randomData();

function jobFor({ name, size, rounds }: (typeof KERNELS)[number]): Job {
  const options = {
    tape: 'data',
    'input-file': 'data',
    define: [`SIZE=${size}`, `ROUNDS=${rounds}`],
  };
  return { ...projectJob(`tools/dev/bench/kernels/${name}.cas`, options), files: { data } };
}

const { page, close } = await openEngine();

/** Both are charged for everything from the text to the audit. They take turns, and keep their best. */
async function timeRuns(job: Job) {
  const best = { steps: 0, native: Infinity, browser: Infinity };
  for (let turn = 0; turn < TURNS; turn++) {
    const start = performance.now();
    const { stdout } = command('catvm', job, '--json', '--engine', 'interp');
    best.native = Math.min(best.native, (performance.now() - start) / 1000);
    const run = await page.evaluate(async (job) => {
      const start = performance.now();
      const { json, report } = await engine.run(job);
      return { json, steps: report.steps, seconds: (performance.now() - start) / 1000 };
    }, job);
    if (run.json !== stdout || run.steps < LONG_RUN) {
      throw new Error(`${job.name} is too short, or its audits differ:\n${run.json}${stdout}`);
    }
    best.steps = run.steps;
    best.browser = Math.min(best.browser, run.seconds);
  }
  return best;
}

/** The slowest of a step back by statement from each of 100 places, the end among them. */
function timeStepsBack(job: Job): Promise<number> {
  return page.evaluate(async (job) => {
    const session = await engine.watch(job);
    let slowest = 0;
    for (let hundredths = 100; hundredths > 0; hundredths--) {
      const from = await session.seek((session.end.steps * hundredths) / 100);
      const start = performance.now();
      const to = await session.step('backwards');
      slowest = Math.max(slowest, (performance.now() - start) / 1000);
      if (to.steps >= from.steps) {
        throw new Error('the step did not go back');
      }
    }
    session.close();
    return slowest;
  }, job);
}

try {
  const rows = [];
  for (const kernel of KERNELS) {
    const { steps, native, browser } = await timeRuns(jobFor(kernel));
    const back = await timeStepsBack(jobFor(kernel));
    rows.push({
      kernel: kernel.name,
      'steps, millions': Math.round(steps / 1e6),
      'native, s': Number(native.toFixed(2)),
      'browser, s': Number(browser.toFixed(2)),
      ratio: Number((browser / native).toFixed(2)),
      'slowest step back, ms': Math.round(back * 1000),
    });
    if (browser > MOST_SLOWDOWN * native || back > MOST_SECONDS_BACK) {
      console.error(`${kernel.name} misses a target`);
      process.exitCode = 1;
    }
  }
  console.table(rows);
} finally {
  await close();
}
