// mocha runs a suite's `before` and `after` hooks even if all its tests are pending. Ours run only around a test, so
// such a suite gets one that skips.
import { defineTest } from '../../define/define.js';
import { addHook } from '../../define/registry.js';
import { holdsTestToRun, type Suite } from '../../define/tree.js';
import { skip } from '../../execute/test-api.js';

export const countSuiteHooks = ({ hooks }: Suite): number => hooks.beforeAll.length + hooks.afterAll.length;

const holdsTest = ({ children }: Suite): boolean =>
  children.some((child) => child.kind === 'test' || holdsTest(child));

/** `preloaded` of the suite's hooks are not the file's own, and get to run in other files. */
export function addStandIns(suite: Suite, preloaded = 0): void {
  if (suite.modifier === 'skip' || suite.modifier === 'todo') return;
  for (const child of suite.children) if (child.kind === 'suite') addStandIns(child);
  if (countSuiteHooks(suite) === preloaded || holdsTestToRun(suite) || !holdsTest(suite)) return;
  const callback = (): never => skip('There is no test to run here, only hooks.');
  // Skipping here already keeps the `beforeEach` and `afterEach` hooks from running.
  addHook(suite, 'beforeAll', { callback, location: suite.location, timeout: undefined });
  defineTest({ title: 'hooks', options: {}, modifier: undefined, location: suite.location, callback }, suite);
}
