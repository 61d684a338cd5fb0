import { adviceOnConfigKey } from '../../common/input/habits.js';
import { UsageError } from '../../common/input/usage-error.js';
import { checkEnvironments, checkListener } from './check-extensions.js';
import type { Config } from './define-config.js';
import { parseNodeArg } from './node-args.js';
import type { Options } from './options.js';
import { arrayOf, type Check, checkBoolean, checkObject, oneOrMany, typed, unknownKey } from './shapes.js';
import * as values from './values.js';

function sets<Key extends keyof Options>(option: Key, check: Check<Options[Key]>): Check<Options> {
  return (value, key) => ({ [option]: check(value, key) });
}

const checkPath = typed('string', values.parsePath);

const checkGlob = typed('string', (text, key) => {
  if (!/^!(?!\()/.test(text)) return values.parsePath(text, key);
  throw values.badValue(
    key,
    'a glob without a leading !',
    text,
    ' List what to leave out, plainly, in exclude.',
  );
});

const KEYS: Record<keyof Config, Check<Options>> = {
  include: sets('include', arrayOf(checkGlob)),
  exclude: sets('exclude', arrayOf(checkGlob)),
  preload: sets('preload', arrayOf(checkPath)),
  nodeArgs: sets('nodeArgs', arrayOf(typed('string', parseNodeArg))),
  environments: sets('environments', checkEnvironments),
  listeners: sets('listeners', arrayOf(checkListener)),
  globals: sets('globals', checkBoolean),
  isolation: sets('isolation', typed('string', values.parseIsolation)),
  style: sets('style', typed('string', values.parseStyle)),
  strict: sets('strict', checkBoolean),
  borrow: sets('borrow', checkBoolean),
  timeout: sets('timeout', typed('number', values.parseTimeout)),
  jobs: sets('jobs', typed('number', values.parseJobs)),
  retries: sets('retries', typed('number', values.parseRetries)),
  failFast: sets('failFast', checkBoolean),
  shuffle: sets('shuffle', checkBoolean),
  seed: sets('seed', typed('number', values.parseSeed)),
  shardBy: sets('shardBy', typed('string', values.parseShardBy)),
  timings: sets('timings', checkPath),
  reporter: sets('reporters', oneOrMany(typed('string', values.parseReporter))),
  output: sets('outputs', oneOrMany(typed('string', values.parseOutput))),
  brief: sets('brief', checkBoolean),
  color: sets('color', checkBoolean),
  capture: sets('capture', checkBoolean),
  allowOnly: sets('allowOnly', checkBoolean),
  passWithNoTests: sets('passWithNoTests', checkBoolean),
  stackTraceDepth: sets('stackTraceDepth', typed('number', values.parseStackTraceDepth)),
  mockVerbosity: sets('mockVerbosity', typed('string', values.parseMockVerbosity)),
};

/** A key whose value is undefined counts as absent. */
export function checkConfig(exported: unknown): Options {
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
