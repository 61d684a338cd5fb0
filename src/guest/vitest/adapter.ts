import { filesOfPackages, type Runner } from '../runner.js';

type Worker = { current?: { type: string; onFinished?: (() => unknown)[] } };

export const vitest: Runner = {
  files: filesOfPackages('vitest', 'tinyspy', 'tinypool'),
  scheduler: /\/node_modules\/@vitest\/runner\//,
  holdTest(verdict) {
    const test = (Reflect.get(globalThis, '__vitest_worker__') as Worker | undefined)?.current;
    if (test?.type === 'test') test.onFinished = [...(test.onFinished ?? []), verdict];
  },
};
