// Whatever a fork loads, compiles or first touches, every sibling does again. A process that is about to
// fork many times does that work once, beforehand.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { addon } from '../isolate/addon.js';
import { encode } from '../isolate/journal-writer.js';
import { closeSync, openSync, withOriginals, writeSync } from '../isolate/originals.js';
import { loadFile } from '../loader/index.js';
import type { Job } from '../protocol/job.js';
import { forgetOutputOffset } from './activity.js';
import { rehearseDefinitions } from './registry.js';
import { runTest, testActivity } from './run-test.js';
import { selectTests } from './select.js';
import { state } from './state.js';

/** Moving Node's code takes about as long as it saves on this many forks. */
const FORKS_WORTH_HUGE_PAGES = 12;
/** V8 gives a function its feedback vector, a write that each fork would repeat, only after some calls. */
const ROUNDS = 12;
/** A smaller file is unlikely to hold enough tests to make up for the rehearsal. */
const SMALL_FILE_BYTES = 500;

let hasHugePages = false;

function hugePagesAreOffered(): boolean {
  try {
    return !readFileSync('/sys/kernel/mm/transparent_hugepage/enabled', 'utf8').includes('[never]');
  } catch {
    return false;
  }
}

/** Runs a file of our own as a host and its tests would, with nobody listening. */
async function rehearse(): Promise<void> {
  const { job, journal } = state;
  const nowhere = openSync('/dev/null', 'w');
  state.journal = {
    write: (record) => void writeSync(nowhere, encode(record)),
    writeWithNext: (record) => void encode(record),
  };
  const settings = {
    ...job.settings,
    filter: undefined,
    grep: undefined,
    isolation: 'test' as const,
    timeout: 60_000,
  };
  state.job = { ...job, ids: undefined, settings };
  const { define } = (await loadFile(`${__dirname}/rehearsal.cjs`)) as { define(): void };
  const root = rehearseDefinitions(define);
  const { selected } = selectTests(root, state.job);
  for (let round = 0; round < ROUNDS; round++) {
    for (const test of selected) await runTest(testActivity(test, true));
  }
  forgetOutputOffset();
  closeSync(nowhere);
  state.job = job;
  state.journal = journal;
}

export function expectForks(count: number): void {
  if (hasHugePages || count < FORKS_WORTH_HUGE_PAGES) return;
  hasHugePages = true;
  if (withOriginals(hugePagesAreOffered)) addon().useHugePages();
}

/** Call it before any user code runs, whose failures the rehearsal would swallow. */
export async function warmUpWorker({ filesPerWorker, file, settings }: Job): Promise<void> {
  expectForks(filesPerWorker);
  const size = statSync(join(settings.root, file), { throwIfNoEntry: false })?.size ?? 0;
  if (filesPerWorker > 1 || size > SMALL_FILE_BYTES) await rehearse();
}
