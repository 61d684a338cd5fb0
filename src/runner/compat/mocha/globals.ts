// What a mocha suite expects to find.
import type { MochaSettings } from '../../../common/protocol/settings.js';
import { rootSuite } from '../../define/registry.js';
import {
  after,
  afterAll,
  afterEach,
  before,
  beforeAll,
  beforeEach,
  suite,
  type TestCallback,
  test,
} from './interface.js';

const HOOKS = { beforeAll, beforeEach, afterEach, afterAll };

export function defineGlobals(): void {
  Object.assign(globalThis, {
    ...HOOKS,
    before,
    after,
    suite,
    describe: suite,
    context: suite,
    xdescribe: suite.skip,
    xcontext: suite.skip,
    test,
    it: test,
    specify: test,
    xit: test.skip,
    xspecify: test.skip,
  });
}

/** As if the file began with `this.timeout` and `this.retries`. */
export function applyMochaSettings({ timeout, retries }: MochaSettings): void {
  Object.assign(rootSuite.options, { timeout, retries, retryInPlace: retries !== undefined });
}

type RootHooks = Partial<Record<keyof typeof HOOKS, TestCallback | TestCallback[]>>;
type HookPlugin = { mochaHooks?: RootHooks | (() => RootHooks | Promise<RootHooks>); default?: HookPlugin };

/** A preload module's `mochaHooks` export becomes hooks of every file. */
export async function addMochaHooks(module: unknown): Promise<void> {
  const plugin = module as HookPlugin | undefined;
  const given = plugin?.mochaHooks ?? plugin?.default?.mochaHooks;
  const hooks = typeof given === 'function' ? await given() : given;
  for (const [type, define] of Object.entries(HOOKS)) {
    for (const callback of [hooks?.[type as keyof RootHooks] ?? []].flat()) define(callback);
  }
}
