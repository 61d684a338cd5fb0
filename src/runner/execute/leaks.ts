// After its last hook a test gets a moment for what it started: a late error is still its failure,
// and what stays open is reported.

import { now } from '../../common/protocol/clock.js';
import type { Phase } from '../../common/protocol/journal.js';
import type { Scope } from '../../common/record/scope.js';
import { append, nextTurn, sleep, withOriginals } from '../../system/node/originals.js';
import { firesOnce, pendingTimers, timersDueWithin } from '../../system/node/timers.js';
import {
  countOpen,
  dropIdleConnections,
  hasWorkerYoungerThan,
  isAnswerAwaited,
} from '../../system/process/opened.js';
import { POOL_LIMIT_MS } from '../../system/process/thread-pool.js';
import type { Suite } from '../define/tree.js';
import type { Activity } from './activity.js';
import { type ExitListener, runNewBeforeExitListeners } from './exit-listeners.js';
import { stopKeepingAlive } from './guards.js';
import { imitatedRunner } from './imitated-runner.js';
import { activeResources, addedSince, describeKinds, describeOpeners, POOL_WORK } from './open-work.js';
import { awaitPoolWork, mayHavePoolWork } from './pending-work.js';

/** How long a timer, a socket or the like is waited for. Time that the thread pool takes does not count. */
const GRACE_MS = 100;
/** For a timer that fires once, in a process that `outwaitsTimers`, and for a Worker to start. */
const LONG_GRACE_MS = 1000;
/** A server that nothing is connected to is either closing or here to stay. */
const SERVER_GRACE_MS = 5;
const POLL_MS = 10;
const MOST_BEFORE_EXITS = 100;
/** Turns of the event loop that are always waited, since on a busy machine the time can pass without any. */
const MIN_TURNS = 2;
/** Added to the deadline, so that this wait cannot time a test out. */
const DEADLINE_MS = POOL_LIMIT_MS + 1000;
const isConnection = (kind: string): boolean => kind === 'TCPSocketWrap' || kind === 'PipeWrap';

function isWorthWaiting(added: string[], waited: number, outwaitsTimers: boolean): boolean {
  if (outwaitsTimers && added.includes('Timeout') && timersDueWithin(LONG_GRACE_MS - waited).some(firesOnce))
    return true;
  // A library such as pino lets go of its Worker only once that has started.
  if (waited < LONG_GRACE_MS && added.includes('MessagePort') && hasWorkerYoungerThan(LONG_GRACE_MS))
    return true;
  if (waited >= GRACE_MS) return false;
  if (added.some((kind) => kind !== 'Timeout' && (kind !== 'TCPServerWrap' || waited < SERVER_GRACE_MS)))
    return true;
  return added.includes('Timeout') && timersDueWithin(GRACE_MS - waited).length > 0;
}

/** For a test that has started beside older timers: one that it has put in the place of such a timer changes no count. */
export async function awaitNewTimers(older: readonly object[]): Promise<void> {
  const newer = withOriginals(() =>
    timersDueWithin(GRACE_MS).filter((timer) => !older.includes(timer) && firesOnce(timer)),
  );
  const isPending = (): boolean =>
    withOriginals(() => pendingTimers().some((timer) => newer.includes(timer)));
  for (const start = now(); newer.length > 0 && isPending() && now() - start < GRACE_MS; ) await sleep(1);
}

/** Waits briefly for what was opened since `before`, and gives what stayed open. `isOver` can end the wait. */
export async function awaitOpenWork(
  activity: Activity,
  before: readonly string[],
  isOver?: () => boolean,
): Promise<string[]> {
  const { subject, context } = activity;
  // In a shared process, what one test leaves behind goes on during the next.
  const sharesProcess = subject.kind === 'test' && !subject.alone;
  const outwaitsTimers = context.outwaitsTimers === true && !sharesProcess;
  stopKeepingAlive();
  await nextTurn();
  let added = addedSince(before);
  if (added.length === 0 && !mayHavePoolWork()) return added;
  activity.startPhase(activity.phase as Phase, activity.timeout && activity.timeout + DEADLINE_MS);
  const start = now();
  let poolMs = 0;
  for (let turn = 0; ; turn++) {
    const poolStart = now();
    const isPoolDone = await awaitPoolWork(POOL_LIMIT_MS - poolMs);
    poolMs += now() - poolStart;
    added = addedSince(before);
    if (!isPoolDone && added.length === 0) append(added, POOL_WORK);
    if (!isPoolDone || added.length === 0 || isOver?.()) break;
    if (
      turn >= MIN_TURNS &&
      !withOriginals(() => isWorthWaiting(added, now() - start - poolMs, outwaitsTimers))
    )
      break;
    if (!sharesProcess) withOriginals(() => added.some(isConnection) && dropIdleConnections());
    if (turn > 0) await sleep(1);
    await nextTurn();
  }
  return added;
}

/**
 * A pool connects when a test first uses it, and an afterAll hook closes it. So where such a hook is still to come,
 * idle connections are left to it, along with the long timers that pools keep for them.
 */
function withoutPools(open: string[], suite: Suite): string[] {
  const isClosedLater = suite.lineage.some(({ hooks }) => hooks.afterAll.length > 0);
  if (!isClosedLater || countOpen('connection') === 0 || !open.some(isConnection) || isAnswerAwaited())
    return open;
  const hasShortTimer = timersDueWithin(LONG_GRACE_MS).some(firesOnce);
  return open.filter((kind) => !isConnection(kind) && (kind !== 'Timeout' || hasShortTimer));
}

/** Other runners wait for ever. We take half the timeout, so that what is still open can be reported. */
const patienceOf = ({ settings }: Activity): number => (settings.timeout || Number.POSITIVE_INFINITY) / 2;

/** Many a mocha suite counts on `--exit` for its connections and intervals, so there only single timers are waited for. */
function isOutwaited(activity: Activity, kind: string, ms: number): boolean {
  const isMocha = imitatedRunner(activity.context) === 'mocha';
  if (kind === 'Timeout') return timersDueWithin(ms).some((timer) => !isMocha || firesOnce(timer));
  return !isMocha && kind !== 'TCPServerWrap';
}

async function outwait(activity: Activity, before: readonly string[], deadline: number): Promise<void> {
  while (now() < deadline && !activity.failed && !activity.context.hasRunaway) {
    const open = await awaitOpenWork(activity, before);
    if (!withOriginals(() => open.some((kind) => isOutwaited(activity, kind, deadline - now())))) return;
    await sleep(POLL_MS);
  }
}

/**
 * As Node does, it calls the `beforeExit` listeners each time that no work is left, until they start none. `earlier` are
 * those to leave out. `awaitWork` gives false if the work does not end.
 */
export async function runOutOfWork(
  activity: Activity,
  earlier: ExitListener[],
  awaitWork: () => Promise<boolean>,
): Promise<void> {
  for (let round = 0; round < MOST_BEFORE_EXITS; round++) {
    if (!(await awaitWork())) return;
    const open = activeResources().length;
    if (!runNewBeforeExitListeners(activity, earlier) || activeResources().length <= open) return;
  }
  activity.warn(
    `A beforeExit listener still started new work after ${MOST_BEFORE_EXITS} calls, and was not called again.`,
  );
}

/** Under its own runner, a file's process lives until it runs out of work, and an error until then fails it. */
function liveOutFile(activity: Activity, before: readonly string[]): Promise<void> {
  const deadline = now() + patienceOf(activity);
  return runOutOfWork(activity, [], async () => {
    await outwait(activity, before, deadline);
    return true;
  });
}

/** What a test is to be blamed for. That leaves out what the end of its process will see to. */
function leaksOfTest(activity: Activity, open: string[]): string[] {
  const { context, subject, suite } = activity;
  const runner = subject.kind === 'test' && subject.alone ? undefined : imitatedRunner(context);
  if (runner === 'node:test') return [];
  const leaks = withoutPools(open, suite);
  return runner ? leaks.filter((kind) => !isOutwaited(activity, kind, patienceOf(activity))) : leaks;
}

/** As `awaitOpenWork`, with a warning that names `culprit`. */
export async function awaitLeftovers(
  activity: Activity,
  before: readonly string[],
  culprit: string,
): Promise<string[]> {
  const endsFile = !activity.test && imitatedRunner(activity.context) !== undefined;
  if (endsFile) await liveOutFile(activity, before);
  const open = await awaitOpenWork(activity, before);
  const added = open.length > 0 && activity.test ? withOriginals(() => leaksOfTest(activity, open)) : open;
  if (added.length === 0) return added;
  const isToBlame = (scope?: Scope): boolean =>
    activity.test ? scope === activity : endsFile || scope?.kind !== 'test';
  const kinds = withOriginals(() => describeKinds(added));
  const openers = withOriginals(() => describeOpeners(added, isToBlame));
  activity.warn(
    `Leak: ${endsFile ? 'the file' : culprit} left open ${kinds}. Nothing waited for what that would still do.${openers}`,
  );
  return added;
}
