import { fileOfFunction } from '../../system/native/addon.js';
import { connectToProcess, restoreProcess } from '../../system/node/restore-process.js';
import { filesOfPackages, type Runner } from '../runner.js';

type Handler = (event: { name: string; test?: { errors: unknown[] } }) => unknown;

const HANDLERS = Symbol.for('EVENT_HANDLERS');
/** The methods of jest's consoles all end in these two. */
const CONSOLE_ENDS = ['_log', '_logError'];
const GOES_TO_STDERR = ['error', 'warn', 'assert'];

const verdicts: (() => unknown)[] = [];

const awaitVerdicts: Handler = ({ name, test }) => {
  if (name !== 'test_done') return undefined;
  const collect = async (verdict: () => unknown): Promise<unknown> => verdict();
  return Promise.all(
    verdicts.splice(0).map((each) => collect(each).catch((error) => test?.errors.push(error))),
  );
};

const log = (type: string, text: string): boolean =>
  (GOES_TO_STDERR.includes(type) ? process.stderr : process.stdout).write(`${text}\n`);

export const jest: Runner = {
  files: filesOfPackages('jest'),
  scheduler: /\/node_modules\/jest-circus\//,
  holdTest(verdict) {
    const handlers: Handler[] | undefined = Reflect.get(globalThis, HANDLERS);
    if (!handlers) return;
    // It goes first, since the others report the test.
    if (!handlers.includes(awaitVerdicts)) handlers.unshift(awaitVerdicts);
    verdicts.push(verdict);
  },
  stepAside(seen, isRunners) {
    for (const each of [console, seen.console])
      for (const name of CONSOLE_ENDS) if (isRunners(Reflect.get(each, name))) Reflect.set(each, name, log);
    if (seen.process === process) return;
    // Tests have a stand-in for `process`, so nothing on the real one can be theirs.
    restoreProcess((value) => !fileOfFunction(value).startsWith('node:'));
    connectToProcess(seen.process, isRunners);
  },
};
