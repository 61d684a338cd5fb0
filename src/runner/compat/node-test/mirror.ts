// Gives each suite, test and suite hook that Node has read a counterpart in our tree.

import { MAX_CONCURRENT_TESTS } from '../../../common/protocol/job.js';
import { at, reportFailure } from '../../../common/record/failure.js';
import { currentScope } from '../../../common/record/scope.js';
import { callerLocation } from '../../../common/record/stack.js';
import { stopScheduling } from '../../../system/node/test-runner/root.js';
import { type HookName, isRoot, isSuite, type NodeTest } from '../../../system/node/test-runner/shapes.js';
import { addHook, addSuite, addTest, definingSuite, fillSuite, rootSuite } from '../../define/registry.js';
import { holdsTestToRun, type Suite, type Test } from '../../define/tree.js';
import { currentActivity } from '../../execute/current-activity.js';
import { noteTimeout } from './deadlines.js';
import { counterparts, holdsScheduled, places } from './registry.js';
import { checkExpectedFailure, runStandIn, runSuiteHook, runTest } from './run.js';

/** What has been defined since `completeDefinitions` last ran. */
const fresh: NodeTest[] = [];

/** Node's root, if the test file itself has given it a `before` or an `after` hook. */
let rootWithHooks: NodeTest | undefined;

/** How many of the suites and tests have been defined outside any of Node's suites. */
export let topLevelCount = 0;

/** The suite that a definition goes into. It fails if it is too late for one. */
function suiteFor(holder: NodeTest, what: string): Suite {
  const open = definingSuite(what);
  return isRoot(holder) ? open : (counterparts.get(holder) as Suite);
}

export function refuseLateSubtest(parent: NodeTest): void {
  if (!parent.finished && !parent.buildPhaseFinished) return;
  const advice = isSuite(parent) ? "Await it in the suite's callback." : 'Await it in its parent.';
  reportFailure(
    `A test was defined after "${parent.name}" had finished, so it would never run. ${advice}`,
    true,
  );
}

function addCounterpart(test: NodeTest, parent: Suite, callback: () => unknown): Test {
  const title = isRoot(test) ? 'hooks' : test.name;
  const definition = { title, options: {}, modifier: undefined, location: places.get(test) };
  const counterpart: Test = { kind: 'test', ...definition, callback, parent, thisIn: undefined };
  addTest(counterpart);
  return counterpart;
}

export function mirrorTest(test: NodeTest): void {
  const holder = test.parent as NodeTest;
  if (isRoot(holder)) topLevelCount++;
  fresh.push(test);
  if (!isSuite(test))
    counterparts.set(
      test,
      addCounterpart(test, suiteFor(holder, `The test "${test.name}"`), () => runTest(test)),
    );
}

/** Gives what `fill`, the suite's callback, gives. */
export function mirrorSuite(suite: NodeTest, fill: () => unknown): unknown {
  const { name: title, concurrency } = suite;
  const options = { concurrent: concurrency > 1, atOnce: Math.min(concurrency, MAX_CONCURRENT_TESTS) };
  let result: unknown;
  fillSuite(suiteFor(suite.parent as NodeTest, `The suite "${title}"`), () => {
    const counterpart = addSuite({ title, options, modifier: undefined, location: callerLocation() });
    counterparts.set(suite, counterpart);
    stopScheduling(suite);
    fillSuite(counterpart, () => {
      result = fill();
    });
  });
  return result;
}

/** `create` is Node's own way to add the hook. Those for each test stay with Node, which runs them for subtests too. */
export function mirrorHook(
  holder: NodeTest,
  name: HookName,
  options: unknown,
  create: () => unknown,
): unknown {
  const isForAll = holdsScheduled(holder) && (name === 'before' || name === 'after');
  const { startTime, hooks } = holder;
  const known = hooks[name]?.slice() ?? [];
  // A `before` hook runs at once if its holder has started, as the root always has.
  if (isForAll) holder.startTime = null;
  const result = create();
  holder.startTime = startTime;
  const hook = hooks[name].find((each) => !known.includes(each)) as NodeTest;
  const location = callerLocation();
  places.set(hook, location);
  noteTimeout(hook, [options]);
  if (!isForAll) return result;
  hooks[name].pop();
  if (isRoot(holder) && currentActivity()?.phase === 'load') rootWithHooks = holder;
  // A hook may add another through its context.
  const isInHook = currentScope()?.kind === 'suite';
  const suite = isInHook
    ? ((counterparts.get(holder) as Suite) ?? rootSuite)
    : suiteFor(holder, `The ${name} hook`);
  const callback = (): Promise<void> => runSuiteHook(hook, holder);
  addHook(suite, name === 'before' ? 'beforeAll' : 'afterAll', { callback, location, timeout: undefined });
  return result;
}

function applySkip(test: NodeTest): void {
  const counterpart = counterparts.get(test);
  test.applyFilters?.();
  if (!counterpart || !(test.skipped || test.filtered)) return;
  counterpart.modifier = 'skip';
  counterpart.reason = test.filtered ? "left out by node:test's filters" : (test.message ?? undefined);
}

function addFinalCheck(test: NodeTest): void {
  const suite = counterparts.get(test);
  if (suite?.kind !== 'suite' || !test.expectFailure) return;
  const callback = (): void => checkExpectedFailure(test);
  addHook(suite, 'afterAll', { callback, location: places.get(test), timeout: undefined });
}

/**
 * Only tests are reported, and hooks run only around tests. So one stands in for a suite that has none to run, if that
 * is skipped, has failed or has hooks.
 */
function addStandIn(test: NodeTest): void {
  const suite = counterparts.get(test);
  if (suite?.kind !== 'suite' || holdsTestToRun(suite)) return;
  const hasHooks = suite.hooks.beforeAll.length + suite.hooks.afterAll.length > 0;
  const hasWork = test.error || test.outerSignal?.aborted || hasHooks;
  const needsOne = suite.modifier === 'skip' ? test.skipped && suite.children.length === 0 : hasWork;
  if (needsOne) addCounterpart(test, suite, () => runStandIn(test));
}

/** As `addStandIn`, for the file's own hooks. It is for when the file can define no more. */
export function addStandInForFile(): void {
  const root = rootWithHooks;
  if (root && !holdsTestToRun(rootSuite)) addCounterpart(root, rootSuite, () => runStandIn(root));
}

function warnOfIdleHooks(holder: NodeTest, suite: Suite): void {
  const [hook] = [...holder.hooks.beforeEach, ...holder.hooks.afterEach];
  const theirs = hook && new Set(counterparts.values());
  if (!hook || suite.children.every((child) => theirs?.has(child))) return;
  const advice = 'Import the hook and the tests from the same one.';
  currentScope()?.warn(
    `${at(places.get(hook))}This hook of node:test does not run for deathtest's own tests. ${advice}`,
  );
}

export function forgetDefinitions(): void {
  counterparts.clear();
}

/** Waits for async suites, and then applies what Node has made of each definition. */
export async function completeDefinitions(): Promise<void> {
  for (let index = 0; index < fresh.length; index++) await fresh[index]?.buildSuite;
  const completed = fresh.splice(0);
  for (const test of completed) applySkip(test);
  for (const holder of new Set([
    ...completed.filter(isSuite),
    ...completed.map(({ parent }) => parent as NodeTest),
  ]))
    if (isRoot(holder) || completed.includes(holder))
      warnOfIdleHooks(holder, (counterparts.get(holder) as Suite) ?? rootSuite);
  for (const test of completed) addFinalCheck(test);
  for (const test of completed) addStandIn(test);
}
