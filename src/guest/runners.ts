// Tells the code of the runner in which we are a guest from the user's code, by the file that it is in.
import { addon } from '../system/native/addon.js';

const PACKAGES = ['vitest', 'jest', 'mocha', 'workerpool', 'tinyspy', 'tinypool', 'sinonjs/fake-timers'];

/** An unknown runner is taken to be the package of the program that was started. */
function packagePattern(): RegExp {
  const started = /.*\/node_modules\/(?:\.bin\/|@)?([\w-]+)/.exec(process.argv[1] ?? '')?.[1];
  const names = started ? [...PACKAGES, started] : PACKAGES;
  // A runner's parts are named as in jest-circus and @jest/console.
  return new RegExp(
    `^node:internal/test_runner/|/node_modules/@?(${names.join('|')})[-/](?!.*/node_modules/)`,
  );
}

let pattern: RegExp | undefined;

/** Empty for a native function, and for anything else. */
export function fileOf(value: unknown): string {
  const file = addon().fileOfFunction(value);
  return typeof file === 'string' ? file : '';
}

export function isRunners(value: unknown): boolean {
  pattern ??= packagePattern();
  return pattern.test(fileOf(value));
}

/** The files that go from one test to the next, in node:test, mocha, jest and vitest. */
export const SCHEDULERS =
  /^node:internal\/test_runner\/test$|\/node_modules\/(mocha\/lib\/runner\.|jest-circus\/|@vitest\/runner\/)/;
