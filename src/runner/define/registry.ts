// The suites and tests that the loading file has defined.
import { inspect, types } from 'node:util';
import type { Location, SuiteTemplate } from '../../common/protocol/results.js';
import { reportFailure } from '../../common/record/failure.js';
import { currentScope } from '../../common/record/scope.js';
import { append } from '../../system/node/originals.js';
import type { Hook, HookType, Suite, Test, TreeNode } from './tree.js';

let suiteCount = 0;

function createSuite(definition: TreeNode, parent: Suite | undefined): Suite {
  const suite: Suite = {
    kind: 'suite',
    ...definition,
    key: suiteCount++,
    parent,
    lineage: [],
    children: [],
    hooks: { beforeAll: [], beforeEach: [], afterEach: [], afterAll: [] },
    instance: {},
    // As with `lastRun` of a test, each child would otherwise change the shape of the object.
    context: undefined,
  };
  suite.lineage = [...(parent?.lineage ?? []), suite];
  return suite;
}

const createRoot = (): Suite =>
  createSuite({ title: '', options: {}, modifier: undefined, location: undefined }, undefined);

export const rootSuite: Suite = createRoot();
export const templates: SuiteTemplate[] = [];
export let firstOnly: Location | undefined;

let openSuite = rootSuite;
let closed = false;
let isRehearsing = false;

export function closeRegistry(): void {
  closed = true;
}

/** The suite that a definition made now belongs to. */
export function definingSuite(what: string): Suite {
  if (!currentScope() && !isRehearsing) {
    throw new Error(
      `${what} needs the deathtest runner. Run this file with: npx deathtest ${process.argv[1] ?? 'FILE'}`,
    );
  }
  // A file that awaits a test is still loading while that runs.
  const kind = currentScope()?.kind;
  if (closed || (!isRehearsing && (kind === 'test' || kind === 'suite'))) {
    const when = kind === 'test' ? ' and while a test was running' : '';
    // It is recorded as well as thrown, since a callback that comes late often has a `catch` behind it.
    reportFailure(
      `${what} came after the file had loaded${when}, so it would never run. ` +
        'Define tests, suites and hooks while the file loads, not in a test, a hook or a callback.',
      true,
    );
  }
  return openSuite;
}

function adopt(parent: Suite, child: Suite | Test): void {
  append(parent.children, child);
  if (child.modifier === 'only') firstOnly ??= child.location;
}

export function addSuite(definition: TreeNode): Suite {
  const parent = definingSuite(`The suite "${definition.title}"`);
  const suite = createSuite(definition, parent);
  adopt(parent, suite);
  return suite;
}

/** Runs a suite's callback, with what it defines going into the suite. */
export function fillSuite(suite: Suite, define: () => unknown): void {
  const outer = openSuite;
  openSuite = suite;
  try {
    const result = define();
    if (types.isGeneratorObject(result)) {
      throw new TypeError(
        `The callback of the suite "${suite.title}" is a generator function, which runs no code when called. Use a plain one.`,
      );
    }
    if (types.isPromise(result) && inspect(result, { depth: 0 }).includes('<pending>')) {
      throw new TypeError(
        `The callback of the suite "${suite.title}" awaits something, so its later tests would land outside it. ` +
          'Await in beforeAll, or at the top of the file.',
      );
    }
  } finally {
    openSuite = outer;
  }
}

/** For a worker's warm-up: what `define` defines gets a root of its own, and the real suites keep their keys. */
export function rehearseDefinitions(define: () => void): Suite {
  const count = suiteCount;
  const root = createRoot();
  isRehearsing = true;
  fillSuite(root, define);
  isRehearsing = false;
  suiteCount = count;
  return root;
}

/** Of what `load` defines, only the hooks outside any suite are kept. Gives whether it defined a suite or test. */
export async function keepingOnlyHooks(load: () => Promise<unknown>): Promise<boolean> {
  const [childCount, templateCount, only] = [rootSuite.children.length, templates.length, firstOnly];
  try {
    await load();
    return rootSuite.children.length > childCount;
  } finally {
    rootSuite.children.length = childCount;
    templates.length = templateCount;
    firstOnly = only;
  }
}

export function addTest(test: Test): void {
  adopt(test.parent, test);
}

export function addHook(suite: Suite, type: HookType, hook: Hook): void {
  append(suite.hooks[type], hook);
}
