import { resolve } from 'node:path';
import type { Options } from '../config/options.js';
import type { ReporterName } from '../config/settings.js';
import { NO, YES } from '../config/values.js';
import { type Given, useFlagFile } from './arguments.js';
import { FLAGS } from './flags.js';
import { parseShardNumber } from './gtest-sharding.js';

/** They steer this run only. A runner that a test starts would otherwise obey them too. */
const NOT_INHERITED =
  /^(GTEST_.*|TESTBRIDGE_.*|TEST_(TOTAL_SHARDS|SHARD_INDEX|SHARD_STATUS_FILE|PREMATURE_EXIT_FILE|WARNINGS_OUTPUT_FILE)|XML_OUTPUT_FILE)$/;

/** A variable that is empty counts as not set. */
export function readVariables(env: NodeJS.ProcessEnv, cwd: string): Given {
  const given: Given = { options: { ...bazelOptions(env), color: colorFromVariables(env) }, used: [] };
  if (env.GTEST_FLAGFILE) useFlagFile(given, env.GTEST_FLAGFILE, cwd);
  for (const flag of FLAGS.filter(({ name }) => /^g(test|mock)_/.test(name))) {
    const variable = flag.name.toUpperCase();
    const value = env[variable];
    if (!value) continue;
    const text = flag.bare === 'true' ? asSwitch(value) : value;
    flag.apply(given.options, text, variable);
    given.used.push({ flag, argument: `--${flag.name}=${text}` });
  }
  return given;
}

/** In GoogleTest any value but 0 turns a switch on. Words that plainly mean off do so here too. */
const asSwitch = (value: string): string => (NO.test(value) || YES.test(value) ? value : '1');

/** Bazel's variables are the defaults for GoogleTest's. */
function bazelOptions(env: NodeJS.ProcessEnv): Options {
  const options: Options = {};
  if (env.TESTBRIDGE_TEST_ONLY)
    Object.assign(options, { filter: env.TESTBRIDGE_TEST_ONLY, gtestFilter: true });
  if (env.TESTBRIDGE_TEST_RUNNER_FAIL_FAST === '1') options.failFast = true;
  if (env.XML_OUTPUT_FILE) options.gtestOutputs = [{ format: 'xml', path: env.XML_OUTPUT_FILE }];
  // Half of one spelling is not completed from the other.
  if (env.GTEST_SHARD_INDEX || env.GTEST_TOTAL_SHARDS) return options;
  if (env.TEST_SHARD_INDEX) options.shardIndex = parseShardNumber(env.TEST_SHARD_INDEX, 'TEST_SHARD_INDEX');
  if (env.TEST_TOTAL_SHARDS)
    options.totalShards = parseShardNumber(env.TEST_TOTAL_SHARDS, 'TEST_TOTAL_SHARDS');
  return options;
}

function colorFromVariables(env: NodeJS.ProcessEnv): boolean | undefined {
  if (env.FORCE_COLOR) return isOn(env.FORCE_COLOR);
  return env.NO_COLOR ? false : undefined;
}

export function chooseColor(wanted: Options['color'], env: NodeJS.ProcessEnv): boolean {
  if (typeof wanted === 'boolean') return wanted;
  return colorFromVariables(env) ?? (process.stdout.isTTY === true && env.TERM !== 'dumb');
}

export function jobSummaryFile(
  reporters: ReporterName[],
  env: NodeJS.ProcessEnv,
  root: string,
): string | undefined {
  const path = reporters.includes('github') && env.GITHUB_STEP_SUMMARY;
  return path ? resolve(root, path) : undefined;
}

export function isOn(value: string | undefined): boolean {
  return !/^(|0|false)$/i.test(value ?? '');
}

export function variablesForTests(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !NOT_INHERITED.test(name)));
}
