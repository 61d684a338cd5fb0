// The suites whose beforeAll hooks have run in this process, and whose afterAll hooks are still to come.

import type { Subject } from '../../common/protocol/journal.js';
import { append, nextTurn, withOriginals } from '../../system/node/originals.js';
import { nameOfSuite } from '../define/describe-tests.js';
import { type Hook, isWithin, type Suite } from '../define/tree.js';
import type { Activity } from './activity.js';
import { watchForBlindAssertions } from './blind-assertions.js';
import { warnOfExitCode } from './exit-code.js';
import { catchStrayErrors, stopKeepingAlive } from './guards.js';
import type { JobContext } from './job-context.js';
import { runHook } from './run-test.js';
import { startActivity } from './start-activity.js';

interface Entered {
  suite: Suite;
  /** Its set-up failed or skipped, which is also the verdict of its tests. */
  blocked: boolean;
  /** How many of its beforeAll hooks have run. A file that pauses in its load can add more. */
  hooksRun: number;
  cleanups: (() => void)[];
}

export class SuiteStack {
  private readonly entered: Entered[] = [];
  /** Goes up whenever a hook runs. */
  hooksRun = 0;
  hookFailed = false;

  constructor(private readonly context: JobContext) {}

  get depth(): number {
    return this.entered.length;
  }

  /** The innermost suite with set-up of its own: the likeliest owner of whatever is open. */
  get lastSetUp(): Suite | undefined {
    return withOriginals(() => this.entered.findLast(({ suite }) => suite.hooks.beforeAll.length > 0)?.suite);
  }

  /** Whether the suite's tests may run. `idsIn` gives the tests that a suite's set-up is for. */
  async enter(suite: Suite, idsIn: (suite: Suite) => string[]): Promise<boolean> {
    await this.leaveOutside(suite);
    for (let depth = 0; depth < suite.lineage.length; depth++) {
      const at = suite.lineage[depth] as Suite;
      if (depth === this.depth)
        append(this.entered, { suite: at, blocked: false, hooksRun: 0, cleanups: [] });
      const entry = this.entered[depth] as Entered;
      while (entry.hooksRun < entry.suite.hooks.beforeAll.length && !entry.blocked) {
        const subject = withOriginals(
          (): Subject => ({
            kind: 'beforeAll',
            suite: nameOfSuite(entry.suite, this.context.job.file),
            ids: idsIn(entry.suite),
          }),
        );
        const activity = await this.runHook(subject, entry, entry.hooksRun++);
        entry.blocked = activity.failed || activity.halted;
      }
      if (entry.blocked) return false;
    }
    return true;
  }

  /** Whether `suite` is the innermost one entered, and its tests may run. */
  isReady(suite: Suite): boolean {
    const top = this.entered[this.depth - 1];
    return top?.suite === suite && !top.blocked && top.hooksRun === suite.hooks.beforeAll.length;
  }

  async leaveOutside(suite: Suite): Promise<void> {
    let depth = this.depth;
    while (depth > 0 && !isWithin(suite, (this.entered[depth - 1] as Entered).suite)) depth--;
    await this.leaveTo(depth);
  }

  async leaveTo(depth: number): Promise<void> {
    while (this.depth > depth) {
      const entry = this.entered[this.depth - 1] as Entered;
      for (let index = 0; index < entry.suite.hooks.afterAll.length; index++) {
        const suite = withOriginals(() => nameOfSuite(entry.suite, this.context.job.file));
        await this.runHook({ kind: 'afterAll', suite }, entry, index);
      }
      for (let index = entry.cleanups.length - 1; index >= 0; index--) entry.cleanups[index]?.();
      this.entered.length--;
    }
  }

  private async runHook(subject: Subject, { suite, cleanups }: Entered, index: number): Promise<Activity> {
    const type = subject.kind as 'beforeAll' | 'afterAll';
    const activity = startActivity(this.context, subject, suite);
    activity.hookIndex = index;
    activity.lifetimeCleanups = cleanups;
    this.hooksRun++;
    catchStrayErrors(this.context);
    const hook = suite.hooks[type][index] as Hook;
    if (type === 'afterAll') watchForBlindAssertions(activity, hook);
    await runHook(activity, type, hook, suite);
    stopKeepingAlive();
    // A rejection that nobody handles shows only on the next turn.
    await nextTurn();
    warnOfExitCode(activity, `the ${type} hook`);
    activity.end();
    this.hookFailed ||= activity.failed;
    return activity;
  }
}
