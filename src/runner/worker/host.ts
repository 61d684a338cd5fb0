// Walks a job's tests in order in the process that has loaded their file. For each step it runs the suite hooks
// that are due, asks the scheduler where the tests go, and carries that out.

import { type Facts, nextStep, type Step } from '../../common/plan/next-step.js';
import { type ForkObstacle, type Hazard, refusal } from '../../common/protocol/hazard.js';
import { resumePath } from '../../common/protocol/job.js';
import { append, existsSync, unlinkSync, withOriginals } from '../../system/node/originals.js';
import { optimiseAsUsual } from '../../system/node/v8-flags.js';
import { findHazard, isListening } from '../../system/process/hazards.js';
import type { SelectedTest } from '../define/describe-tests.js';
import { isWithin, type Suite } from '../define/tree.js';
import type { JobContext } from '../execute/job-context.js';
import { activeResources } from '../execute/open-work.js';
import { runTest } from '../execute/run-test.js';
import { startTest } from '../execute/start-activity.js';
import { SuiteStack } from '../execute/suite-stack.js';
import { finishProcess } from './finish-process.js';
import { forkFor, idsOf, leaveFork, reap, runInForks, runInTurn, testsInARow } from './forked-tests.js';
import { runShared } from './shared-tests.js';

const { wait } = Atomics;
const HAND_BACK_POLL_MS = 5;
/** With fewer tests in one process, optimising the runner's own code takes longer than it saves. */
const SHARED_TESTS_WORTH_OPTIMISING_FOR = 10_000;

export class Host {
  private readonly facts: Facts;
  private readonly outerDepth: number;
  private tests: SelectedTest[] = [];
  private next = 0;
  private stopped = false;
  /** The last look for hazards holds until a hook runs, since no other code of the user's runs in a host. */
  private lastLook: { hooksRun: number; concurrent: boolean; hazard: Hazard | undefined } | undefined;

  /** `sharedWith` is the suite whose tests share this process, if any do. */
  constructor(
    private readonly context: JobContext,
    sharedWith: number | undefined,
    private readonly suites = new SuiteStack(context),
  ) {
    this.facts = { asker: context.job.role === 'host' ? 'host' : 'own', sharedWith };
    this.outerDepth = suites.depth;
  }

  /** `isLastBatch` is false while the file's load is only paused. The file's own afterAll hooks then wait. */
  async run(tests: SelectedTest[], isLastBatch = true): Promise<void> {
    this.tests = tests;
    this.next = 0;
    this.lastLook = undefined;
    if (this.facts.sharedWith !== undefined && tests.length >= SHARED_TESTS_WORTH_OPTIMISING_FOR)
      optimiseAsUsual();
    while (this.next < this.tests.length && this.mayStart()) {
      const step = nextStep(this.tests, this.facts, this.next);
      const { length } = step.tests;
      const passed = await this.prepareAndRun(step);
      if (!passed && this.context.job.settings.failFast) this.stopped = true;
      this.next += length;
    }
    await this.suites.leaveTo(this.outerDepth + (isLastBatch ? 0 : 1));
  }

  private readonly mayStart = (): boolean => {
    const { job, hasRunaway } = this.context;
    if (this.stopped || hasRunaway) return false;
    return !(job.settings.failFast && (this.suites.hookFailed || existsSync(job.stopFile)));
  };

  private readonly remainingIn = (suite: Suite): string[] => {
    const ids: string[] = [];
    for (let index = this.next; index < this.tests.length; index++) {
      const { node, info } = this.tests[index] as SelectedTest;
      if (!isWithin(node.parent, suite)) break;
      append(ids, info.id);
    }
    return ids;
  };

  /** What the hooks leave open can change where the tests go, so the scheduler is asked again after them. */
  private async prepareAndRun(step: Step<SelectedTest>): Promise<boolean> {
    const { suites, facts } = this;
    const first = step.tests[0] as SelectedTest;
    // A suite that gets a process of its own runs its hooks there.
    const movingSuite = step.kind === 'here' ? undefined : suiteThatShares(first);
    const suite = movingSuite?.parent ?? first.node.parent;
    let learned: Partial<Facts> | undefined;
    if (step.kind === 'spawn') {
      await suites.leaveOutside(suite);
      learned = { isListening: facts.asker === 'host' && isListening() };
    } else if (
      !suites.isReady(suite) &&
      !((await suites.enter(suite, this.remainingIn)) && this.mayStart())
    ) {
      // The hook that failed or skipped has given the tests their verdicts.
      return true;
    } else if (step.kind === 'fork') {
      learned = { obstacle: await this.findObstacle(!movingSuite && step.tests.length > 1) };
    }
    return await this.carryOut(
      learned ? nextStep(this.tests, { ...facts, ...learned }, this.next) : step,
      movingSuite,
    );
  }

  /** Gives false if a test failed for good. */
  private carryOut(step: Step<SelectedTest>, movingSuite: Suite | undefined): boolean | Promise<boolean> {
    const { kind, tests, cause } = step;
    if (kind === 'here') return this.runHere(tests);
    if (kind === 'spawn') return this.handBack(step);
    if (kind === 'fork' && movingSuite) return this.runSuiteInFork(tests, movingSuite);
    if (kind === 'fork' && tests.length > 1) return runInForks(this.context, tests, this.mayStart);
    if (kind === 'fork') {
      const testsLeft = this.tests.length - this.next;
      const { others, passed } = runInTurn(this.context, this.row(), testsLeft, this.mayStart);
      this.next += others;
      return passed;
    }
    const message = refusal(cause as ForkObstacle);
    this.context.journal.write({ type: 'refused', ids: idsOf(tests), message });
    return false;
  }

  /** The next test, and those after it that also get a fork each with nothing for the host to do in between. */
  private row(): SelectedTest[] {
    const first = this.tests[this.next] as SelectedTest;
    const row = [first];
    // Under --fail-fast the host looks before each test whether the run has been stopped.
    const most = this.context.job.settings.failFast ? 1 : testsInARow();
    while (row.length < most && this.next + row.length < this.tests.length) {
      const { kind, tests } = nextStep(this.tests, this.facts, this.next + row.length);
      const test = tests[0] as SelectedTest;
      if (kind !== 'fork' || tests.length > 1 || test.sharedWith !== undefined) break;
      if (nearestWithHooks(test.node.parent) !== nearestWithHooks(first.node.parent)) break;
      append(row, test);
    }
    return row;
  }

  private async findObstacle(concurrent: boolean): Promise<ForkObstacle | undefined> {
    const { hooksRun } = this.suites;
    if (this.lastLook?.hooksRun !== hooksRun || this.lastLook.concurrent !== concurrent)
      this.lastLook = { hooksRun, concurrent, hazard: await findHazard(concurrent) };
    return this.lastLook.hazard === undefined ? undefined : { kind: 'unsafe', cause: this.lastLook.hazard };
  }

  private async runHere(tests: SelectedTest[]): Promise<boolean> {
    const first = tests[0] as SelectedTest;
    if (first.sharedWith !== undefined) {
      this.facts.hasRunTests = true;
      return await runShared(this.context, tests, this.mayStart);
    }
    const activity = startTest(this.context, first, true);
    await runTest(activity);
    return !activity.failed;
  }

  /** Leaves the tests to the coordinator, and either ends or waits until it has run them. */
  private handBack({ tests, cause, endsHost }: Step<SelectedTest>): true {
    const { job, journal } = this.context;
    if (cause?.kind === 'unsafe') {
      // A later host would repeat the set-up only to find the same, so all the tests behind it are named.
      const owner = this.suites.lastSetUp;
      const ids = endsHost ? owner && this.remainingIn(owner) : idsOf(tests);
      journal.write({ type: 'unsafe', cause: cause.cause, ids });
    }
    this.stopped ||= endsHost === true;
    if (endsHost) return true;
    const marker = resumePath(job.base);
    const cell = new Int32Array(new SharedArrayBuffer(4));
    journal.write({ type: 'delegate', ids: idsOf(tests) });
    while (!existsSync(marker)) wait(cell, 0, 0, HAND_BACK_POLL_MS);
    unlinkSync(marker);
    return true;
  }

  private async runSuiteInFork(tests: SelectedTest[], suite: Suite): Promise<boolean> {
    const { context } = this;
    const resources = activeResources();
    // It gets no loan. After one that spoilt this host, no test would be left to bring the `afterAll` hooks round again.
    const pid = forkFor(context, tests, 1);
    if (pid === undefined) return false;
    if (pid === 0) {
      await new Host(context, suite.key, this.suites).run(tests);
      await finishProcess(context, resources);
      await leaveFork(context, true);
    }
    // After a crash, the rest of the suite has to resume before anything that follows it.
    if (!reap(context, (candidate) => candidate === pid).passed) this.stopped = true;
    return true;
  }
}

function suiteThatShares({ node, sharedWith }: SelectedTest): Suite | undefined {
  if (sharedWith === undefined) return undefined;
  return withOriginals(() => node.parent.lineage.find((suite) => suite.key === sharedWith));
}

function nearestWithHooks(suite: Suite | undefined): Suite | undefined {
  if (!suite || suite.hooks.beforeAll.length > 0 || suite.hooks.afterAll.length > 0) return suite;
  return nearestWithHooks(suite.parent);
}
