// Walks a job's tests in order, and gets each the process that it should run in.

import type { SelectedTest } from '../define/select.js';
import { isWithin, type Suite } from '../define/tree.js';
import { state } from '../execute/job-context.js';
import { activeResources } from '../execute/leaks.js';
import { runTest, testActivity } from '../execute/run-test.js';
import { SuiteStack } from '../execute/suite-stack.js';
import { findHazard, isListening, refusal } from '../isolate/hazards.js';
import { append, existsSync, unlinkSync, withOriginals } from '../isolate/originals.js';
import { firstUnit, resumePath } from '../protocol/job.js';
import { finishProcess } from './finish-process.js';
import { forkFor, leaveFork, reap, runInForks } from './forked-tests.js';
import { runHere } from './shared-tests.js';

const { wait } = Atomics;
const DELEGATE_POLL_MS = 5;

const idsOf = (tests: SelectedTest[]): string[] => withOriginals(() => tests.map(({ info }) => info.id));

/** Parks this process while the coordinator runs the tests elsewhere. */
function delegate(tests: SelectedTest[]): void {
  const marker = resumePath(state.job.base);
  const cell = new Int32Array(new SharedArrayBuffer(4));
  state.journal.write({ type: 'delegate', ids: idsOf(tests) });
  while (!existsSync(marker)) wait(cell, 0, 0, DELEGATE_POLL_MS);
  unlinkSync(marker);
}

export class Host {
  private readonly tests: SelectedTest[];
  /** The suite whose tests share this process, if any do. */
  private readonly sharedWith: number | undefined;
  private readonly suites: SuiteStack;
  private next = 0;
  private stopped = false;
  /** A fork would start from what those tests left, and not from the set-up alone. */
  private hasRunShared = false;
  /** The last look for hazards holds until user code runs again. */
  private lastLook: { hooksRun: number; concurrent: boolean; hazard: string | undefined } | undefined;

  constructor(tests: SelectedTest[], sharedWith: number | undefined, suites = new SuiteStack()) {
    this.tests = tests;
    this.sharedWith = sharedWith;
    this.suites = suites;
  }

  async run(): Promise<void> {
    const { depth } = this.suites;
    while (this.next < this.tests.length && this.mayStart()) {
      const group = this.nextGroup();
      const { length } = group;
      const passed = await this.runGroup(group, group[0] as SelectedTest);
      if (!passed && state.job.settings.failFast) this.stopped = true;
      this.next += length;
    }
    await this.suites.leaveTo(depth);
  }

  private readonly mayStart = (): boolean =>
    !this.stopped &&
    !state.hasRunaway &&
    !(state.job.settings.failFast && (this.suites.hookFailed || existsSync(state.job.stopFile)));

  private readonly remainingIn = (suite: Suite): string[] => {
    const ids: string[] = [];
    for (let index = this.next; index < this.tests.length; index++) {
      const { node, info } = this.tests[index] as SelectedTest;
      if (!isWithin(node.parent, suite)) break;
      append(ids, info.id);
    }
    return ids;
  };

  /** One test, or concurrent neighbours, or a suite that has a process to itself. */
  private nextGroup(): SelectedTest[] {
    const first = this.tests[this.next] as SelectedTest;
    if (first.sharedWith !== undefined && first.sharedWith !== this.sharedWith) {
      return withOriginals(() => firstUnit(this.tests.slice(this.next)));
    }
    const group = [first];
    const isolatedElsewhere = first.sharedWith === undefined && this.hasRunShared;
    for (let index = this.next + 1; index < this.tests.length; index++) {
      const test = this.tests[index] as SelectedTest;
      const sideBySide =
        first.concurrentIn !== undefined &&
        test.concurrentIn === first.concurrentIn &&
        test.style === first.style;
      if (test.sharedWith !== first.sharedWith || !(sideBySide || isolatedElsewhere)) break;
      append(group, test);
    }
    return group;
  }

  private async runGroup(group: SelectedTest[], first: SelectedTest): Promise<boolean> {
    const { role } = state.job;
    const shared = first.sharedWith !== undefined;
    const belongsHere = shared
      ? first.sharedWith === this.sharedWith
      : role !== 'host' && this.sharedWith === undefined;
    const unitSuite = shared && !belongsHere ? this.suiteOfUnit(first) : undefined;
    const suite = unitSuite?.parent ?? first.node.parent;
    if (!belongsHere && (role !== 'host' || first.style === 'threadsafe' || this.hasRunShared)) {
      await this.suites.leaveOutside(suite);
      // The tests will repeat the set-up, and ask for the same port.
      if (role === 'host' && this.sharedWith === undefined && isListening()) this.stopped = true;
      else delegate(group);
      return true;
    }
    if (
      !this.suites.isReady(suite) &&
      !((await this.suites.enter(suite, this.remainingIn)) && this.mayStart())
    )
      return true;
    if (belongsHere) {
      this.hasRunShared ||= shared;
      return await (shared ? runHere(group, this.mayStart) : this.runAlone(first));
    }
    const hazard = await this.lookForHazard(!unitSuite && group.length > 1);
    if (hazard) return this.avoidFork(group, first, hazard);
    if (unitSuite) return await this.runUnitInFork(group, unitSuite);
    return await (this.isLastUse(group, first) ? this.runAlone(first) : runInForks(group, this.mayStart));
  }

  private suiteOfUnit({ node, sharedWith }: SelectedTest): Suite | undefined {
    return withOriginals(() => node.parent.lineage.find((suite) => suite.key === sharedWith));
  }

  /** A host with nothing left to do is as good a process for the test as a fork of it. */
  private isLastUse(group: SelectedTest[], first: SelectedTest): boolean {
    const isLast = group.length === 1 && this.next === this.tests.length - 1;
    return isLast && this.sharedWith === undefined && first.retries === 0 && !this.suites.hasTearDown;
  }

  private async runAlone(test: SelectedTest): Promise<boolean> {
    const activity = testActivity(test, true);
    await runTest(activity);
    return !activity.failed;
  }

  private async lookForHazard(concurrent: boolean): Promise<string | undefined> {
    const { hooksRun } = this.suites;
    if (this.lastLook?.hooksRun !== hooksRun || this.lastLook.concurrent !== concurrent) {
      this.lastLook = { hooksRun, concurrent, hazard: await findHazard(concurrent) };
    }
    return this.lastLook.hazard;
  }

  private avoidFork(group: SelectedTest[], first: SelectedTest, hazard: string): boolean {
    if (first.style === 'fast') {
      state.journal.write({ type: 'refused', ids: idsOf(group), message: refusal(hazard) });
      return false;
    }
    if (this.sharedWith === undefined) {
      // The tests will repeat the set-up, so this host first gives up its ports and locks.
      const owner = this.suites.lastSetUp;
      state.journal.write({ type: 'unsafe', cause: hazard, ids: owner && this.remainingIn(owner) });
      this.stopped = true;
    } else {
      state.journal.write({ type: 'unsafe', cause: hazard, ids: idsOf(group) });
      delegate(group);
    }
    return true;
  }

  private async runUnitInFork(tests: SelectedTest[], suite: Suite): Promise<boolean> {
    const resources = activeResources();
    const pid = forkFor(tests);
    if (pid === undefined) return false;
    if (pid === 0) {
      await new Host(tests, suite.key, this.suites).run();
      await finishProcess(resources);
      leaveFork(true);
    }
    // After a crash, the rest of the suite has to resume before anything that follows it.
    if (!reap((candidate) => candidate === pid).passed) this.stopped = true;
    return true;
  }
}
