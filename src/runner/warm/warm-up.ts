// Whatever a fork loads, compiles or first touches, every sibling does again. A process that is about to
// fork many times does that work once, beforehand.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Job } from '../../common/protocol/job.js';
import type { JournalRecord } from '../../common/protocol/journal.js';
import { JournalWriter } from '../../system/files/journal-writer.js';
import { loadFile } from '../../system/loader/index.js';
import { declaredFormat } from '../../system/loader/kinds.js';
import { dryRunExit } from '../../system/node/exit.js';
import { sleep, withOriginals } from '../../system/node/originals.js';
import { whyBorrowingIsUnavailable } from '../../system/process/borrow.js';
import { findHazard } from '../../system/process/hazards.js';
import type { SelectedTest } from '../define/describe-tests.js';
import { rehearseDefinitions } from '../define/registry.js';
import { selectTests } from '../define/select.js';
import { crash, type JobContext } from '../execute/job-context.js';
import { ProcessOutput } from '../execute/process-output.js';
import { runTest } from '../execute/run-test.js';
import { startTest } from '../execute/start-activity.js';
import { MAX_EAGER_LENGTH, useCompiledFiles } from './compiled-ahead.js';
import { flagsRunUserCode, rehearseHttpBeforePreloads } from './rehearse-http.js';
import { rehearseNodeTest } from './rehearse-node-test.js';

/** V8 gives a function its feedback vector, a write that each fork would repeat, only after some calls. */
const ROUNDS = 12;
/** A regular expression is compiled on its first use, and again on its second. */
const LOAD_ROUNDS = 3;
/** `withOriginals` gets hot within a few dozen jobs. Shortly before that, each child would optimise it for itself. */
const CALLS_TO_GET_OPTIMISED = 100;
const ENTRY_POINTS = ['index', 'matchers', 'mock'];
const FORKS_WORTH_A_REHEARSAL = 15;
const FORKS_WORTH_EAGER_COMPILING = 8;
/** To compile so much text takes about as long as a child's first use of the compiler does. */
const EAGER_LENGTH_PER_FORK = 2000;
const LOOP = /\b(for \(|forEach\(|paramSuite\()/;
const TURNS_OF_A_LOOP = 8;

function textOf({ file, settings }: Job): string {
  try {
    return readFileSync(join(settings.runRoot, file), 'latin1');
  } catch {
    return '';
  }
}

async function rehearseLoad(job: Job, round: number): Promise<SelectedTest[]> {
  const testFile = join(job.settings.runRoot, job.file);
  const file = `${__dirname}/rehearsal.cjs`;
  const requireFromTests = createRequire(testFile);
  try {
    requireFromTests.resolve('deathtest');
  } catch {
    // A suite that uses only the globals need not have it installed.
  }
  if (declaredFormat(testFile) === 'module') await loadFile(`${__dirname}/${ENTRY_POINTS[round]}.mjs`);
  isWorthCompilingEagerly(job);
  const { define } = (await loadFile(file)) as { define(): void };
  delete require.cache[file];
  return selectTests(rehearseDefinitions(define), job).selected;
}

const mentionsNodeTest = (job: Job): boolean => /["']node:test["']/.test(textOf(job));

/** Runs a file of our own as a host and its tests would, with nobody listening. */
async function rehearse({ job, initialEnv }: JobContext): Promise<void> {
  const journal = new JournalWriter<JournalRecord>('/dev/null', crash);
  const output = new ProcessOutput('/dev/null');
  output.capture();
  const settings = {
    ...job.settings,
    filter: undefined,
    grep: undefined,
    isolation: 'test',
    style: 'fast',
    deathStyle: 'fast',
    timeout: 60_000,
  } as const;
  const context = { job: { ...job, ids: undefined, seed: undefined, settings }, journal, output, initialEnv };
  // Node stays set to wake for a timer that has been cleared. Once the time limit of a file's load has gone by, each of its
  // tests therefore runs Node's code for timers, which the host has never had compiled.
  const timerHasFired = sleep(1);
  let tests: SelectedTest[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    if (round < LOAD_ROUNDS) tests = await rehearseLoad(context.job, round);
    for (const test of tests.slice(1)) await runTest(startTest(context, test, true));
    if (process.listenerCount('exit') === 0) dryRunExit();
  }
  await timerHasFired;
  for (let round = 0; round < CALLS_TO_GET_OPTIMISED; round++) withOriginals(() => {});
  if (mentionsNodeTest(job)) await rehearseNodeTest(context);
  const [death] = tests;
  if (death && !(await findHazard())) await runTest(startTest(context, death, true));
  journal.close();
  output.close();
}

/** A guess from a file's text, which decides only how much warming up is worth. */
function guessForksPerFile(job: Job, text: string): number {
  const tests = job.settings.isolation === 'test' ? text.match(/\b(test|it)\(/g) : undefined;
  const written = (tests?.length ?? 0) + (text.match(/\b(expect|assert)\.(exit|death)\(/g)?.length ?? 0);
  return 1 + written * (LOOP.test(text) ? TURNS_OF_A_LOOP : 1);
}

/** Whether so many children will run a file's code that it is cheaper to compile all of it once, as it loads. */
export function isWorthCompilingEagerly(job: Job): boolean {
  if (job.role !== 'host') return false;
  return withOriginals(() => {
    const text = textOf(job);
    const forks = guessForksPerFile(job, text);
    return (
      forks >= FORKS_WORTH_EAGER_COMPILING && text.length <= MAX_EAGER_LENGTH + forks * EAGER_LENGTH_PER_FORK
    );
  });
}

/** Gives the children to expect. */
export async function warmUpWorker(context: JobContext): Promise<number> {
  const { job } = context;
  const forks = Math.max(job.filesPerWorker, 1) * guessForksPerFile(job, textOf(job));
  if (forks >= FORKS_WORTH_A_REHEARSAL) {
    useCompiledFiles();
    // Code from a flag may have added listeners and hooks, or wrapped what the rehearsal calls.
    if (!flagsRunUserCode(job)) await rehearse(context);
    await rehearseHttpBeforePreloads(job);
    // The trial is made here, once for all the hosts.
    if (job.settings.borrow && !(await findHazard())) whyBorrowingIsUnavailable();
  }
  context.output.capture();
  return forks;
}
