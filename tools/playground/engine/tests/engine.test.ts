// The engine gives what the commands give, and gets over whatever goes wrong.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { BUILT_SITE } from '../../tests/support/site';
import type { Construction, Job } from '../protocol';
import { command, openEngine, projectJob } from './support';

const { page, close } = await openEngine();
after(close);

const cat = (source: string, options: Job['options'] = {}): Job => ({
  name: 'p.cat',
  source,
  options,
});
const gallery = (
  name: string,
  option: 'data' | 'graph',
  sample: string,
  more: Job['options'] = {},
) =>
  projectJob(`programs/gallery/${name}.cat`, {
    [option]: `programs/gallery/samples/${sample}`,
    ...more,
  });

const ENDLESS = cat('cat t : 8;\nproc main() {\n  while (1) { t += 1; }\n}\n');

async function assertRunsAsCommand(job: Job) {
  const run = await page.evaluate((job) => engine.run(job), job);
  assert.equal(run.json, command('catvm', job, '--json', '--engine', 'interp').stdout);
  return run.report;
}

async function assertChecksAsCommand(job: Job) {
  const check = await page.evaluate((job) => engine.check(job), job);
  const { stdout } = command('catcheck', job, '--json', '--jobs', '1', '--engine', 'interp');
  assert.deepEqual(JSON.parse(check.json), JSON.parse(stdout));
  return check;
}

async function assertWorks() {
  const run = await page.evaluate((job) => engine.run(job), cat('proc main() { halt 7; }'));
  assert.equal(run.report.result, 7);
}

test('the engine loads in under 900 KB, compressed', () => {
  const sizes = ['catvm.wasm', 'worker.js'].map(
    (name) => gzipSync(readFileSync(`${BUILT_SITE}/${name}`)).length,
  );
  assert.ok(sizes.reduce((a, b) => a + b) < 900_000, `${sizes}`);
});

test('errors come with their places, and a good text with its parameters', async () => {
  const [bad, good] = await page.evaluate(
    (jobs) => Promise.all(jobs.map((job) => engine.analyse(job))),
    [cat('proc main() {\n  /* é😀 */ oops += 1;\n}'), cat('param K = 3;\nproc main() { halt K; }')],
  );
  assert.deepEqual(bad?.diagnostics[0]?.place, { file: 'p.cat', line: 2, column: 12, length: 4 });
  assert.deepEqual(good?.parameters, [{ name: 'K', default: '3' }]);
});

test('the gallery runs on its data and graphs as with the command', async () => {
  for (const job of [
    gallery('tree_eval', 'data', 'tree.json'),
    gallery('determinant', 'data', 'vandermonde.json'),
    gallery('distinct', 'data', 'keys.json'),
    gallery('reach', 'graph', 'roads.txt'),
  ]) {
    assert.equal((await assertRunsAsCommand(job)).status, 'ok');
  }
});

test('JSON keeps 64 bits, and is read or refused as by the command', async () => {
  const job = (json: string): Job => ({
    ...cat('input x[2] : 64;\nproc main() { out x[0]; halt x[1]; }', { data: 'd.json' }),
    files: { 'd.json': json },
  });
  const report = await assertRunsAsCommand(
    job(
      '\uFEFF{"\\u0078": [18446744073709551615, 9007199254740993],\r\n "note": ["é\\n", NaN, -1.5e3, null]}',
    ),
  );
  assert.deepEqual([report.output, report.result], [['18446744073709551615'], '9007199254740993']);
  for (const word of ['TRUE', '01', '1.e', '"\\q"', 'nul']) {
    const bad = job(`{"x": [1, 2], "note": ${word}}`);
    const { message } = await page.evaluate((job) => failureOf(engine.run(job)), bad);
    assert.match(message, /d.json:1:23: error: not valid JSON/);
    assert.match(command('catvm', bad).stderr, /d.json:1:23: error: not valid JSON/);
  }
});

test('products in fields of every degree are those of the command', async () => {
  const moduli = Array.from({ length: 32 }, (_, i) => [
    `gfpoly(${i + 1})`,
    `${2 ** (i + 2) - 1}`,
  ]).flat();
  const products = moduli
    .map((p) => `gfmul c, a, b, ${p}\nxor sum, c\nmul sum, sum, 31`)
    .join('\n');
  const source = `.proc main\nalloc a : 32\nalloc b : 33\nalloc c : 64\nalloc sum : 64\nalloc i : 8
again: rand a\nrand b\n${products}\nloop i, 200, again\nhalt sum\n.end\n`;
  assert.equal((await assertRunsAsCommand({ name: 'p.cas', source })).status, 'ok');
});

test('so are products by tables, and by a modulus that can have none', async () => {
  for (const modulus of ['gfpoly(16)', 'gfpoly(3)', '0x1002B', '0x10000']) {
    const source = `.proc main\nalloc a : bits(${modulus}) - 1\nalloc b : 3\nalloc sum : 64\nalloc i : 10
again: rand a\nrand b\ngfmac sum, a, b, ${modulus}\ngfmac sum, a, a, ${modulus}\nmul sum, sum, 31
loop i, 1000, again\nhalt sum\n.end\n`;
    assert.equal((await assertRunsAsCommand({ name: 'p.cas', source })).status, 'ok');
  }
});

test('proofs, enumerations and samples are those of the command', async () => {
  const verdicts = [];
  for (const job of [
    gallery('reach', 'graph', 'roads.txt', { prove: true }),
    projectJob('programs/examples/rare_loss.cat', { exhaustive: true }),
    projectJob('programs/examples/reach.cas', { samples: '20', cat: '4096' }),
    projectJob('programs/examples/forgetful.cas'),
  ]) {
    const { report } = await assertChecksAsCommand(job);
    verdicts.push(report.coverage);
  }
  assert.deepEqual(verdicts.slice(0, 3), ['proved', 'exhaustive', 'sampled']);
});

test('a proof that needs a solver says that there is none', async () => {
  const job = cat(
    'cat a : 32;\ncat b : 32;\nproc main() { assert (a | b) - (a & b) == (a ^ b); }',
    { prove: true },
  );
  const { report, text } = await page.evaluate((job) => engine.check(job), job);
  assert.equal(report.verdict, 'unknown');
  assert.match(text.replace(/\s+/g, ' '), /no SAT or SMT solver can be run here/);
});

test('the formula and the plots are there', async () => {
  const job = projectJob('programs/gallery/tree_eval.cat');
  const bound = await page.evaluate((job) => engine.bound(job), job);
  assert.equal(bound.text, command('catvm', job, '--bound').stdout);
  const forgetful = projectJob('programs/examples/forgetful.cas');
  const { cat: tape, clean } = await assertRunsAsCommand(forgetful);
  const { moments, regions } = await page.evaluate((job) => engine.profile(job), forgetful);
  assert.equal(Math.max(...moments.map((moment) => moment.most_clean)), clean.peak);
  assert.equal(
    regions.reduce((sum, region) => sum + region.wrong, 0),
    tape.errors,
  );
});

test('each construction gives a program that is ready to run and to watch', async () => {
  const wraps: [Construction, Job][] = [
    ['bch', projectJob('programs/examples/lossy_count.cas', { cat: '64', errors: '3' })],
    ['chessboard', projectJob('programs/examples/sieve.cas', { cat: '4096', blocks: '8' })],
    ['tour', projectJob('programs/examples/lossy_count.cas', { cat: '4', define: ['LIMIT=8'] })],
  ];
  for (const [construction, job] of wraps) {
    const seen = await page.evaluate(
      async ([construction, job]) => {
        const { json, report, wrapped } = await engine.wrap(job, construction);
        const [before, session] = [await engine.run(job), await engine.watch(wrapped)];
        return { json, costs: report.after, before: before.report, after: session.end };
      },
      [construction, job] as const,
    );
    assert.equal(seen.json, command('catwrap', job, construction, '--json', '-o', 'w.cbc').stdout);
    assert.deepEqual([seen.after.status, seen.after.result], ['ok', seen.before.result]);
    assert.equal(seen.after.cat.allowed, seen.costs?.errors);
  }
});

test('a counterexample opens at its cause', async () => {
  const source = `cat a[4] : 8;\ncat key : 8;\nproc main() {\n  var pos : 2;
  within { a[pos] += 1; }\n  do { if (key == 77) { pos += 1; } }\n}\n`;
  const seen = await page.evaluate(
    async (job) => {
      const { counterexample } = await engine.check(job);
      const session = await engine.watch(counterexample ?? job);
      const cause = await session.toCause();
      const end = await session.seek(Infinity);
      const write = await session.toLastWrite(0, 8);
      return { key: session.startingTape[4], cause, end, write };
    },
    cat(source, { tape: 'zeros' }),
  );
  assert.equal(seen.key, 77);
  assert.deepEqual(
    [seen.cause.found, seen.cause.frames[0]?.place?.line, seen.cause.frames[0]?.backwards],
    [true, 5, true],
  );
  assert.equal(seen.end.status, 'not-restored');
  assert.notEqual(seen.end.wrong[0], 0);
  assert.deepEqual(
    [seen.write.frames[0]?.place?.line, seen.write.frames[0]?.backwards],
    [5, false],
  );
});

test('a circuit is checked, and its counterexample steps gate by gate', async () => {
  await assertChecksAsCommand(
    projectJob('programs/circuits/measured_and.kmx', { ensure: ['target ^= controls == 7'] }),
  );
  const job = projectJob('programs/circuits/mcx_clean.qasm', { dirty: 'anc' });
  assert.equal((await assertChecksAsCommand(job)).report.verdict, 'violated');
  const seen = await page.evaluate(async (job) => {
    const session = await engine.watch((await engine.check(job)).counterexample ?? job);
    const lines = [];
    for (
      let moment = session.moment;
      moment.status === 'paused';
      moment = await session.step('forwards')
    ) {
      lines.push(moment.frames.at(-1)?.place?.line);
    }
    return { lines, status: session.end.status, found: (await session.toCause()).found };
  }, job);
  assert.deepEqual([seen.status, seen.found], ['ok', true]);
  assert.ok(new Set(seen.lines).size >= 3, `${seen.lines}`);
});

test('an endless run shows progress and stops, while the editor is still served', async () => {
  const seen = await page.evaluate(async (job) => {
    const stopping = new AbortController();
    let run = Promise.resolve({ kind: 'not begun' });
    const steps = await new Promise<number>((resolve) => {
      run = failureOf(
        engine.run(job, { signal: stopping.signal, onProgress: ({ steps }) => resolve(steps) }),
      );
    });
    const queued = engine.run({ ...job, options: { 'max-steps': '100' } });
    const { ok } = await engine.analyse(job);
    stopping.abort();
    return { ran: steps > 0, ok, kind: (await run).kind, next: (await queued).report.status };
  }, ENDLESS);
  assert.deepEqual(seen, { ran: true, ok: true, kind: 'stopped', next: 'step-limit' });
});

test('a long check shows progress and stops', async () => {
  const job = cat('cat t : 40;\nproc main() { halt t % 7 == 9; }', {
    exhaustive: true,
    force: true,
  });
  const failure = await page.evaluate((job) => {
    const stopping = new AbortController();
    const onProgress = ({ stage }: { stage: string }) => stage === 'checking' && stopping.abort();
    return failureOf(engine.check(job, { signal: stopping.signal, onProgress }));
  }, job);
  assert.equal(failure.kind, 'stopped');
  await assertWorks();
});

test('after a stop, a session goes on from where it was', async () => {
  const seen = await page.evaluate(
    async (job) => {
      const session = await engine.watch(job);
      const before = await session.seek(1000);
      const stopping = new AbortController();
      const search = failureOf(session.toLine('forwards', [99], { signal: stopping.signal }));
      setTimeout(() => stopping.abort());
      const { kind } = await search;
      await session.step('forwards', 'instruction');
      const again = await session.step('backwards', 'instruction');
      session.close();
      return { kind, before, again, closed: (await failureOf(session.seek(0))).kind };
    },
    { ...ENDLESS, options: { 'max-steps': '2^25' } },
  );
  assert.deepEqual([seen.kind, seen.closed], ['stopped', 'stopped']);
  assert.deepEqual(seen.again, seen.before);
});

test('a tape that does not fit gives a message, and one past 2^32 bits the right audit', async () => {
  const job = (bits: string) =>
    cat('cat t[C / 8] : 8;\nproc main() { t[C / 8 - 1] += 3; }', {
      cat: bits,
      tape: 'zeros',
      errors: '2',
    });
  const [huge, large] = await page.evaluate(
    (jobs) => Promise.all(jobs.map(async (job) => (await engine.run(job)).report)),
    [job('2^34'), job(`${2 ** 32 + 64}`)],
  );
  assert.match(huge?.fault?.message ?? '', /memory/);
  assert.deepEqual([large?.status, large?.cat.errors, large?.cat.length], ['ok', 2, 2 ** 32 + 64]);
  const past = await page.evaluate((job) => failureOf(engine.watch(job)), job('2^40'));
  assert.match(past.message, /limit/);
  const check = await page.evaluate((job) => failureOf(engine.check(job)), job('2^34'));
  assert.match(check.message, /too little memory/);
  await assertWorks();
});

test('a run that prints without end gives a message', async () => {
  const job = cat('proc main() { while (1) { out 1; } }', { 'max-steps': '2^23' });
  const { message } = await page.evaluate((job) => failureOf(engine.run(job)), job);
  assert.match(message, /printed 4,194,304 values/);
});

test('a program has the bytes that the compiler gives it', async () => {
  const job = projectJob('tests/cases/wide/undone_through_refs_and_recursion.cat');
  const bytes = await page.evaluate((job) => engine.bytecode(job), job);
  assert.deepEqual(Buffer.from(bytes), command('catc', job, '-o', 'written').written);
});

test('text that nests as deep as is allowed fits the stack', async () => {
  const nested = `${'if (t) { '.repeat(95)}out ${'('.repeat(95)}t${' + 1)'.repeat(95)};${' }'.repeat(95)}`;
  await assertRunsAsCommand(cat(`cat t : 8;\nproc main() { ${nested} }`));
});

test('a crash of the worker gives a message, and another takes its place', async () => {
  await assertWorks();
  for (const worker of page.workers()) {
    await worker
      .evaluate(() => {
        TextDecoder.prototype.decode = () => {
          throw new WebAssembly.RuntimeError('unreachable');
        };
      })
      .catch(() => {}); // it may be one that is ending
  }
  const failure = await page.evaluate((job) => failureOf(engine.run(job)), cat('proc main() {}'));
  assert.equal(failure.kind, 'crashed');
  assert.match(failure.message, /unreachable/);
  await assertWorks();
});

test('a library that could not be fetched is tried again', async () => {
  await page.route('**/catvm.wasm', (route) => route.fulfill({ status: 503 }), { times: 1 });
  await page.reload();
  const failure = await page.evaluate((job) => failureOf(engine.analyse(job)), ENDLESS);
  assert.match(failure.message, /503/);
  await assertWorks();
});
