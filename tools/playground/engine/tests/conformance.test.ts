// usage: make check-playground CONFORMANCE=FOLDER
// In the browser each case must meet its own expectations, and give the command's audit to the byte.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, test } from 'node:test';
import { parseExactly } from '../handle';
import type { Audit, Job } from '../protocol';
import { command, openEngine } from './support';

interface Case {
  name: string;
  source: string;
  files?: Record<string, string | { hex: string }>;
  args: string[];
  catasm_args?: string[];
  exit: number;
  audit?: object;
  tape_out?: string;
  stderr?: string;
  assembles?: boolean;
}

function jobOf(given: Case): Job {
  const options: Record<string, string[] | true> = {};
  const folders: string[] = [];
  const words = [...given.args, ...(given.catasm_args ?? [])];
  for (let flag = words.shift(); flag !== undefined; flag = words.shift()) {
    const name = flag === '-D' ? 'define' : flag.slice(2);
    const value =
      words[0] === undefined || /^-(-|[DI]$)/.test(words[0]) ? undefined : words.shift();
    if (flag === '-I') {
      folders.push(value ?? '');
    } else if (name !== 'tape-out') {
      const earlier = options[name];
      options[name] =
        value === undefined ? true : [...(Array.isArray(earlier) ? earlier : []), value];
    }
  }
  const files = Object.entries(given.files ?? {}).map(([path, content]) => [
    path,
    typeof content === 'string' ? content : new Uint8Array(Buffer.from(content.hex, 'hex')),
  ]);
  return {
    name: 'source.cas',
    source: given.source,
    files: Object.fromEntries(files),
    folders,
    options,
  };
}

/** From the source, from its .cbc, and from the listing of that. It is evaluated in the page. */
async function runThreeWays(job: Job) {
  const run = (job: Job) =>
    engine
      .run(job)
      .catch(({ kind, message }) => ({ exitCode: kind === 'refused' ? 2 : -1, message }));
  const runs = [await run(job)];
  const assembles = (await engine.analyse(job)).ok;
  if (assembles) {
    const stored = {
      ...job,
      name: 'source.cbc',
      source: await engine.bytecode({ ...job, options: {} }),
    };
    const listing = await engine.assembly({ ...stored, options: {} });
    runs.push(await run(stored), await run({ ...job, name: 'listing.cas', source: listing }));
  }
  return { assembles, runs };
}

/** The cases sum the registers by name. */
function withSums(audit: Audit): object {
  const registers: Record<string, number> = {};
  for (const { name, bits } of audit.clean.registers) {
    registers[name] = (registers[name] ?? 0) + bits;
  }
  return { ...audit, clean: { ...audit.clean, registers } };
}

function assertHas(actual: unknown, expected: unknown): void {
  if (expected === null || typeof expected !== 'object' || Array.isArray(expected)) {
    assert.deepEqual(actual, expected);
    return;
  }
  for (const [key, member] of Object.entries(expected)) {
    assertHas((actual as Record<string, unknown>)[key], member);
  }
}

const path = process.env.CONFORMANCE_CASES;
if (path === undefined) {
  console.log('No conformance cases were named.');
} else {
  const cases = parseExactly<Case[]>(readFileSync(path, 'utf8'));
  const { page, close } = await openEngine();
  after(close);

  test(`all ${cases.length} conformance cases give the audits of the commands`, async () => {
    assert.ok(cases.length > 0);
    const failures: string[] = [];
    for (const given of cases) {
      const job = jobOf(given);
      const { assembles, runs } = await page.evaluate(runThreeWays, job);
      try {
        assert.equal(assembles, given.assembles ?? true);
        for (const run of runs) {
          assert.equal(run.exitCode, given.exit, run.message);
          assert.ok(run.message.includes(given.stderr ?? ''), run.message);
          if ('report' in run) {
            assertHas(withSums(run.report), given.audit ?? {});
            const tape = Buffer.from(run.tape.bytes).toString('hex');
            assert.equal(tape, given.tape_out ?? tape);
          }
        }
        if (runs[0] && 'json' in runs[0]) {
          assert.equal(runs[0].json, command('catvm', job, '--json', '--engine', 'interp').stdout);
        }
      } catch (error) {
        failures.push(`${given.name}: ${error}`);
      }
    }
    assert.deepEqual(failures, []);
  });
}
