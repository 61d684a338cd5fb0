// What shows only in a whole run, such as how Node ends a process that has run out of work. `deathtest doctor` runs these
// files. A test whose title starts with "fails" has to fail, and any other to pass.

export interface WholeRun {
  name: string;
  otherwise: string;
  /** The first is the test file. `DEATHTEST` stands for the package's path, as a string. */
  files: Record<string, string>;
  tests: number;
}

const UNTRUSTED = 'do not trust the verdicts on this Node';
const IMPORTS = 'const { test, expect, exitedWithCode } = require(DEATHTEST);';

export const WHOLE_RUNS: WholeRun[] = [
  {
    name: 'the end of a process that has run out of work',
    otherwise: UNTRUSTED,
    tests: 3,
    files: {
      'end.test.cjs': `${IMPORTS}
        test('fails to die', () => expect.exit(() => {}, exitedWithCode(0)));
        test('sets a code', () => expect.exit(() => { process.exitCode = 3; }, exitedWithCode(3)));
        test('fails by no older timer', async () => {
          let isStatement = false;
          const timer = setInterval(() => isStatement && process.exit(1), 1);
          await expect.death(() => { isStatement = true; });
          clearInterval(timer);
        });`,
    },
  },
  {
    name: 'the random values that Node keeps in stock',
    otherwise: 'use the threadsafe style for tests that draw them',
    tests: 1,
    files: {
      'random.test.cjs': `${IMPORTS}
        const { randomUUID, randomInt } = require('node:crypto');
        const draw = () => Array.from({ length: 1100 }, () => [Math.random(), randomUUID(), randomInt(2 ** 47)]).flat();
        test('differ', async () => {
          draw();
          const { stdout } = await expect.death(() => { console.log(JSON.stringify(draw())); process.exit(1); });
          expect.eq(new Set([...JSON.parse(stdout), ...draw()]).size, 6600);
        });`,
    },
  },
  {
    name: 'the flags that a Worker inherits',
    otherwise: "Workers see the runner's flags",
    tests: 1,
    files: {
      'worker.test.cjs': `${IMPORTS}
        const code = "require('node:worker_threads').parentPort.postMessage(process.execArgv)";
        test('are hidden', async () => {
          const worker = new (require('node:worker_threads').Worker)(code, { eval: true });
          expect.eq((await require('node:events').once(worker, 'message'))[0], process.execArgv);
        });`,
    },
  },
  {
    name: 'the hooks of import',
    otherwise: 'compile TypeScript before you test it',
    tests: 1,
    files: {
      'typed.test.mts': `import { createRequire } from 'node:module';
        import { Kind } from './kind.mjs';
        const require = createRequire(import.meta.url);
        ${IMPORTS}
        test('gets the source', () => expect.eq(Kind.Source, 1));`,
      'kind.mts': 'export enum Kind { Source = 1 }',
      'kind.mjs': 'export const Kind = { Source: 0 };',
    },
  },
  {
    name: 'how node:test runs a file',
    otherwise: 'do not trust the verdicts of files that use node:test',
    tests: 7,
    files: {
      'node.test.cjs': `const { test, suite, before, beforeEach } = require('node:test');
        const fail = () => { throw new Error('failed'); };
        test('passes', (t) => t.test('inner', () => {}));
        test('fails itself', fail);
        test('fails in a subtest', (t) => t.test('inner', fail));
        test('fails later', () => new Promise(() => setTimeout(fail)));
        suite('a', () => { before(fail); test('fails in before', () => {}); });
        suite('b', () => { beforeEach(fail); test('fails in beforeEach', () => {}); });
        suite('c', () => { test('fails with its suite', () => {}); fail(); });`,
    },
  },
];
