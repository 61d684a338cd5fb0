import { currentScope } from '../../common/record/scope.js';
import { badArgument } from '../matchers/factory.js';
import { originOf, recordFailure } from './call.js';

// A JSON report puts properties beside its own keys, so GoogleTest refuses those of each level.
const TEST_KEYS =
  'classname deathtest failures file line name result skipped status time timestamp type_param value_param';
const SUITE_KEYS = 'deathtest disabled errors failures name skipped tests testsuite time timestamp';
const RUN_KEYS =
  'deathtest disabled errors failures name random_seed skipped tests testsuites time timestamp';

const RESERVED = {
  test: TEST_KEYS,
  statement: TEST_KEYS,
  suite: SUITE_KEYS,
  load: RUN_KEYS,
  environment: RUN_KEYS,
};

function problemWith(key: unknown, value: unknown, reserved: string[]): string | undefined {
  if (typeof key !== 'string' || key === '' || key === '__proto__') {
    return badArgument('recordProperty', 'a name first', key).message;
  }
  if (reserved.includes(key)) {
    return `Reserved key used in recordProperty(): ${key} (reports use ${reserved.join(', ')} themselves)`;
  }
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return undefined;
  return badArgument('recordProperty', 'a string, a number or a boolean second', value).message;
}

/** Adds a key to the reports: the test's; in a suite's hook, the suite's; elsewhere, the run's. */
export function recordProperty(key: string, value: string | number | bigint | boolean): void {
  const scope = currentScope();
  const problem = problemWith(key, value, RESERVED[scope?.kind ?? 'test'].split(' '));
  if (problem) recordFailure(problem, false, originOf());
  else scope?.recordProperty(key, `${value}`);
}
