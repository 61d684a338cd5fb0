// A test only reads its file of snapshots. It tells the coordinator which it has used, and the coordinator writes the file.
import { resolve } from 'node:path';
import {
  keyOf,
  readSnapshots,
  type Snapshots,
  snapshotPathOf,
  toLines,
} from '../../common/input/snapshot-file.js';
import { diff } from '../../common/print/diff.js';
import { printWhole } from '../../common/print/print.js';
import { rerunCommand } from '../../common/print/rerun.js';
import { currentScope, type Scope } from '../../common/record/scope.js';
import { withOriginals } from '../../system/node/originals.js';
import { isPromise } from './equality.js';
import { badArgument } from './factory.js';
import { type Matcher, makeMatcher, UNAWAITED } from './matcher.js';

/** One attempt at a test. */
interface Attempt {
  unnamed: number;
  stored: Snapshots | Error;
  /** Under --update-snapshots, what each key was first given. Any further value has to equal that. */
  taken: Snapshots;
}

const attempts = new WeakMap<Scope, Attempt>();

function beginAttempt(scope: Scope, path: string): Attempt {
  const attempt: Attempt = { unnamed: 0, stored: new Map(), taken: new Map() };
  try {
    attempt.stored = readSnapshots(path);
  } catch (error) {
    attempt.stored = error as Error;
  }
  attempts.set(scope, attempt);
  return attempt;
}

function whyNotHere(scope: Scope | undefined): string {
  if (!scope)
    return "works only under deathtest's own runner. Elsewhere, give the value to that runner's snapshots.";
  if (scope.kind === 'statement')
    return "cannot be used inside a death statement. Print the value, and give the matcher as the assertion's stdout.";
  return 'belongs to a test. Call it in the test, or in its beforeEach or afterEach.';
}

const linesOf = (value: unknown): string =>
  typeof value === 'string' ? toLines(value, 'string') : toLines(printWhole(value), 'printed');

function createMatcher(name: string | undefined): Matcher<unknown> {
  const scope = currentScope();
  if (!scope?.test) throw new TypeError(`matchesSnapshot ${whyNotHere(scope)}`);
  const { id, file } = scope.test.info;
  const { runRoot, updateSnapshots, rerunFlags } = scope.settings;
  const path = snapshotPathOf(file);
  const attempt = attempts.get(scope) ?? beginAttempt(scope, resolve(runRoot, path));
  const { stored, taken } = attempt;
  const key = keyOf(id, name ?? ++attempt.unnamed);
  const command = (): string | undefined => rerunCommand({ kind: 'test', id, file }, [...rerunFlags, '-u']);
  scope.note?.({ type: 'snapshot', snapshot: { key } });

  function judge(value: unknown): boolean | undefined {
    if (isPromise(value) || stored instanceof Error) return undefined;
    const lines = linesOf(value);
    if (updateSnapshots && !taken.has(key)) {
      taken.set(key, lines);
      scope?.note?.({ type: 'snapshot', snapshot: { key, text: lines } });
    }
    const expected = (updateSnapshots ? taken : stored).get(key);
    return expected === undefined ? undefined : expected === lines;
  }

  function explain(value: unknown): string {
    if (isPromise(value)) return UNAWAITED;
    if (stored instanceof Error) return `whose snapshot cannot be read: ${stored.message}`;
    if (judge(value)) return '';
    const expected = (updateSnapshots ? taken : stored).get(key);
    if (expected === undefined) return `which has no snapshot yet. To write it, run:\n  ${command()}`;
    const changes =
      diff(`${linesOf(value)}\n`, `${expected}\n`)?.replace(/\n $/, '') ?? 'Too much differs to show.';
    return updateSnapshots
      ? `which differs from the value that this test gave the same snapshot before.\n${changes}`
      : `which differs.\n${changes}\nIf the new value is right, run:\n  ${command()}`;
  }

  return makeMatcher({
    judge: (value) => withOriginals(() => judge(value)),
    explain: (value) => withOriginals(() => explain(value)),
    describe: (negated) => `${negated ? "doesn't match" : 'matches'} the snapshot ${key} in ${path}`,
  });
}

/** Matches what `--update-snapshots` has stored. Without a name, a test's snapshots go by the order of these calls. */
export function matchesSnapshot(name?: string): Matcher<unknown> {
  if (name !== undefined && (typeof name !== 'string' || name === ''))
    throw badArgument('matchesSnapshot', 'a name, or nothing', name);
  return withOriginals(() => createMatcher(name));
}
