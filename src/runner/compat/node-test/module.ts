// What `import … from 'node:test'` gives: Node's own exports, except that we learn when a file awaits a test.

import { reportFailure } from '../../../common/record/failure.js';
import { apply } from '../../../system/node/originals.js';
import { TEST_CLASSES } from '../../../system/node/probes/for-verdicts.js';
import { whyBroken } from '../../../system/node/probes/part.js';
import { topLevelCount } from './mirror.js';
import { untilTestsHaveRun } from './pauses.js';

type Definer = ((...args: unknown[]) => unknown) & Record<string, unknown>;

const VARIANTS = ['skip', 'todo', 'only', 'expectFailure'];

let isLoaded = false;

export const isNodeTestLoaded = (): boolean => isLoaded;

function noticingAwait(define: Definer): Definer {
  const wrapper = (...args: unknown[]): unknown => {
    const before = topLevelCount;
    const result = apply(define, undefined, args);
    return topLevelCount === before ? result : untilTestsHaveRun();
  };
  const variants = VARIANTS.filter((name) => name in define).map((name) => [
    name,
    noticingAwait(define[name] as Definer),
  ]);
  Object.defineProperty(wrapper, 'name', { value: define.name });
  return Object.assign(wrapper, Object.fromEntries(variants));
}

function run(): void {
  reportFailure(
    "run() from node:test starts Node's own runner, which deathtest does not support. Run this file with node.",
    true,
  );
}

export function replaceExports(exports: unknown): unknown {
  const broken = whyBroken([TEST_CLASSES]);
  if (broken)
    reportFailure(`A file that uses node:test cannot run, because ${broken}. Run it with node --test.`, true);
  const original = exports as Definer;
  const test = noticingAwait(original);
  const suite = noticingAwait(original.describe as Definer);
  Object.assign(test, { test, it: test, suite, describe: suite, run });
  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(original)))
    if (!Object.hasOwn(test, name)) Object.defineProperty(test, name, descriptor);
  isLoaded = true;
  return test;
}
