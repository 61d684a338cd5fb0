import { inspect } from 'node:util';
import { adviceOnConfigKey } from '../../common/input/habits.js';
import { arrayOf, BOOLEAN, converted, explaining, type Shape, STRING } from '../../common/input/shapes.js';
import { UsageError } from '../../common/input/usage-error.js';
import { checkEnvironments, checkListener, checkObject, unknownKey } from './check-extensions.js';
import type { Config } from './define-config.js';
import { parseNodeArg } from './node-args.js';
import type { Options } from './options.js';
import * as values from './values.js';
import { configNumber } from './values.js';

function sets<Key extends keyof Options>(option: Key, check: Shape<Options[Key]>): Shape<Options> {
  return (value, key) => ({ [option]: check(value, key) });
}

const oneOrMany =
  <T>(item: Shape<T>): Shape<T[]> =>
  (value, key) =>
    Array.isArray(value) ? arrayOf(item)(value, key) : [item(value, key)];

const checkPath = converted(STRING, values.parsePath);

const checkGlob = converted(STRING, (text, key) => {
  if (!/^!(?!\()/.test(text)) return values.parsePath(text, key);
  throw values.badValue(
    key,
    'a glob without a leading !',
    text,
    ' List what to leave out, plainly, in exclude.',
  );
});

const KEYS: Record<keyof Config, Shape<Options>> = {
  projects: sets('projects', arrayOf(checkGlob)),
  include: sets('include', arrayOf(checkGlob)),
  exclude: sets('exclude', arrayOf(checkGlob)),
  preload: sets('preload', arrayOf(checkPath)),
  nodeArgs: sets('nodeArgs', arrayOf(converted(STRING, parseNodeArg))),
  environments: sets('environments', checkEnvironments),
  listeners: sets('listeners', arrayOf(checkListener)),
  globals: sets('globals', BOOLEAN),
  mocha: sets('mocha', BOOLEAN),
  isolation: sets('isolation', converted(STRING, values.parseIsolation)),
  style: sets('style', converted(STRING, values.parseStyle)),
  strict: sets('strict', BOOLEAN),
  borrow: sets('borrow', BOOLEAN),
  timeout: sets('timeout', configNumber(values.parseTimeout)),
  jobs: sets('jobs', configNumber(values.parseJobs)),
  retries: sets('retries', configNumber(values.parseRetries)),
  failFast: sets('failFast', BOOLEAN),
  shuffle: sets('shuffle', BOOLEAN),
  seed: sets('seed', configNumber(values.parseSeed)),
  shardBy: sets('shardBy', converted(STRING, values.parseShardBy)),
  timings: sets('timings', checkPath),
  reporter: sets('reporters', oneOrMany(converted(STRING, values.parseReporter))),
  output: sets('outputs', oneOrMany(converted(STRING, values.parseOutput))),
  brief: sets('brief', BOOLEAN),
  slowest: sets('slowest', configNumber(values.parseSlowest)),
  color: sets('color', BOOLEAN),
  capture: sets('capture', BOOLEAN),
  allowOnly: sets('allowOnly', BOOLEAN),
  passWithNoTests: sets('passWithNoTests', BOOLEAN),
  stackTraceDepth: sets('stackTraceDepth', configNumber(values.parseStackTraceDepth)),
  mockVerbosity: sets('mockVerbosity', converted(STRING, values.parseMockVerbosity)),
};

/** A key whose value is undefined counts as absent. */
function readConfig(exported: unknown): Options {
  const options: Options = {};
  for (const [key, value] of Object.entries(checkObject(exported, 'the default export'))) {
    const advice = adviceOnConfigKey(key);
    if (advice) throw new UsageError(`The config has the key "${key}", which is another runner's.${advice}`);
    if (!Object.hasOwn(KEYS, key)) throw unknownKey('the config', key, Object.keys(KEYS));
    if (value !== undefined) Object.assign(options, KEYS[key as keyof Config](value, key));
  }
  if (options.seed !== undefined) options.shuffle ??= true;
  return options;
}

export function checkConfig(exported: unknown): Options {
  const show = (value: unknown): string =>
    inspect(value, { depth: 0, breakLength: Infinity, maxStringLength: 60 });
  return explaining(
    () => readConfig(exported),
    ({ path, wanted, value }) => new UsageError(`${path} must be ${wanted}, but is ${show(value)}.`),
  );
}
