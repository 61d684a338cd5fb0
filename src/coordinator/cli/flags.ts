// Every flag, once. The parser, the GTEST_ variables and --help all read this table.

import { DEFAULT_TIMEOUT } from '../../common/protocol/settings.js';
import { parseNodeArg } from '../config/node-args.js';
import type { OutputRequest, Parser } from '../config/values.js';
import * as values from '../config/values.js';
import { adds, type Flag, implying, sets, toggles } from './flag.js';
import { parseShardNumber } from './gtest-sharding.js';

export interface FlagGroup {
  title: string;
  flags: Flag[];
}

type Traits = Pick<Flag, 'short' | 'bare' | 'onByDefault' | 'rerun' | 'merge'>;

function flag(name: string, behaviour: Omit<Flag, 'name' | 'help'>, help: string, traits?: Traits): Flag {
  return { name, help, ...behaviour, ...traits };
}

const rerun: Traits = { rerun: true };
const merge: Traits = { merge: true };
const filter = sets('filter', 'POS[-NEG]', String);
const preload = adds('preload', 'MODULE', values.parsePath);
const repeat = sets('repeat', 'N', values.parseRepeat);
const seed = sets('seed', 'N', values.parseSeed);
const color = { ...sets('color', 'WHEN', values.parseColor), bare: 'always' };
const parseGtestOutput: Parser<OutputRequest[]> = (text, source) =>
  text ? [values.parseOutput(text, source)] : [];
const inspectorAddress = `${values.DEFAULT_INSPECTOR.host}:${values.DEFAULT_INSPECTOR.port}`;

// biome-ignore format: one line for each flag
export const FLAG_GROUPS: FlagGroup[] = [
  { title: 'Choosing tests', flags: [
    flag('filter', implying({ gtestFilter: false }, filter), 'Run the ids that match POS and not NEG: lists of patterns with * and ?, joined by ":"'),
    flag('grep', sets('grep', 'REGEX', values.parseGrep), 'Run the tests whose full title matches', { short: 'g' }),
    flag('last-failed', toggles('lastFailed'), 'Run the tests that failed last time'),
    flag('list', toggles('list'), 'List the tests and run none'),
    flag('also-run-disabled', toggles('alsoRunDisabled'), 'Run DISABLED_ tests too', rerun),
    flag('allow-only', toggles('allowOnly'), 'Accept .only although CI is set', rerun),
    flag('test-only', toggles('testOnly'), 'In node:test files, run only what is marked with only', rerun),
    flag('pass-with-no-tests', toggles('passWithNoTests'), 'Pass when no test is found or selected'),
  ] },
  { title: 'Running', flags: [
    flag('isolation', sets('isolation', 'LEVEL', values.parseIsolation), 'A process for each test (default) or file', rerun),
    flag('style', sets('style', 'STYLE', values.parseStyle), 'fast (fork), threadsafe (a new Node process) or auto (default)', rerun),
    flag('borrow', toggles('borrow'), "Give each process of the fast style a copy of its parent's memory, not a loan", { onByDefault: true, rerun: true }),
    flag('jobs', sets('jobs', 'N', values.parseJobs), 'Files to run at once (default: one per core)', { short: 'j' }),
    flag('timeout', sets('timeout', 'MS', values.parseTimeout), `Limit for a test or hook (default ${DEFAULT_TIMEOUT}; 0: none)`, rerun),
    flag('fail-fast', toggles('failFast'), 'Skip the rest after the first failure'),
    flag('strict', toggles('strict'), 'Fail the run on any warning, and on a test that passes only on a retry', { rerun: true, merge: true }),
    flag('globals', toggles('globals'), 'Define describe, it and the hooks as globals', rerun),
    flag('mocha', toggles('mocha'), 'Find and run the tests as mocha would, with its .mocharc', rerun),
    flag('preload', preload, 'Load a module before the test files; may repeat', rerun),
    flag('require', preload, 'The same as --preload', { short: 'r', rerun: true }),
    flag('node-arg', adds('nodeArgs', 'FLAG', parseNodeArg), 'Give Node a flag in test processes, such as --expose-gc; may repeat', rerun),
    flag('config', sets('config', 'FILE', values.parsePath), 'Use this instead of deathtest.config.*', { short: 'c', rerun: true }),
    flag('update-snapshots', toggles('updateSnapshots'), 'Write the snapshots of the tests that pass, and remove obsolete ones', { short: 'u' }),
    flag('test-update-snapshots', toggles('updateSnapshots'), 'The same as --update-snapshots'),
    flag('watch', toggles('watch'), 'Run the files that a change affects again, failures first', { short: 'w' }),
  ] },
  { title: 'Sharding', flags: [
    flag('shard', sets('shard', 'I/N', values.parseShard), 'Run the I-th of N shards, counted from 1'),
    flag('shard-by', sets('shardBy', 'UNIT', values.parseShardBy), 'Deal out each test (default) or each file'),
    flag('timings', sets('timings', 'REPORT.json', values.parsePath), 'Balance the shards by an earlier run'),
  ] },
  { title: 'Hunting flakes and debugging', flags: [
    flag('repeat', repeat, 'Run everything N times; -1: until stopped'),
    flag('parallel-repeats', toggles('parallelRepeats'), 'Let the repeats of a file run side by side'),
    flag('shuffle', toggles('shuffle'), 'Run in a random order'),
    flag('seed', implying({ shuffle: true }, seed), 'Shuffle with this seed, from 1 to 99999'),
    flag('retries', sets('retries', 'N', values.parseRetries), 'Try a failed test up to N more times'),
    flag('diagnose', toggles('diagnose'), 'Find the earlier test that a failure depends on'),
    flag('capture', toggles('capture'), 'Show what tests print as they print it', { onByDefault: true }),
    flag('inspect-brk', sets('inspectBrk', '[HOST:]PORT', values.parseInspectorAddress), `Wait for a debugger (default ${inspectorAddress}), with one job, no timeout and no capture`, { bare: inspectorAddress }),
  ] },
  { title: 'Reporting', flags: [
    flag('reporter', adds('reporters', 'NAME', values.parseReporter), 'pretty (default), gtest, tap or github; may repeat', merge),
    flag('output', adds('outputs', 'FORMAT[:PATH]', values.parseOutput), 'Write an xml, junit or json report to a file or a folder/; may repeat', merge),
    flag('coverage', toggles('coverage'), "Report coverage through c8, with c8's settings and thresholds", merge),
    flag('brief', toggles('brief'), 'Print only failures and the summary', merge),
    flag('slowest', sets('slowest', 'N', values.parseSlowest), 'List the N slowest tests and files', merge),
    flag('color', color, 'always (if bare), never (or --no-color) or auto (default)', merge),
    flag('help', toggles('help'), 'Print this text', { short: 'h', merge: true }),
    flag('version', toggles('version'), 'Print the version', { short: 'v', merge: true }),
  ] },
  { title: "GoogleTest's flags (each has a variable too, such as GTEST_FILTER)", flags: [
    flag('gtest_list_tests', toggles('gtestList'), "List the tests in GoogleTest's format"),
    flag('gtest_filter', implying({ gtestFilter: true }, filter), 'As --filter, but selecting nothing passes'),
    flag('gtest_also_run_disabled_tests', toggles('alsoRunDisabled'), 'As --also-run-disabled', rerun),
    flag('gtest_fail_if_no_test_selected', toggles('failIfNoTestSelected'), 'Fail when the selection is empty'),
    flag('gtest_fail_if_no_test_linked', toggles('failIfNoTestLinked'), 'Fail when no file defines a test'),
    flag('gtest_fail_fast', toggles('failFast'), 'As --fail-fast'),
    flag('gtest_repeat', repeat, 'As --repeat'),
    flag('gtest_recreate_environments_when_repeating', toggles('recreateEnvironments'), 'Set environments up for each iteration'),
    flag('gtest_shuffle', toggles('shuffle'), 'As --shuffle'),
    flag('gtest_random_seed', seed, 'The seed, if shuffling; 0 takes the clock'),
    flag('gtest_shard_index', sets('shardIndex', 'I', parseShardNumber), 'The shard to run, counted from 0'),
    flag('gtest_total_shards', sets('totalShards', 'N', parseShardNumber), 'The number of shards'),
    flag('gtest_output', sets('gtestOutputs', 'FORMAT[:PATH]', parseGtestOutput), 'As --output; the last one counts'),
    flag('gtest_brief', toggles('brief'), 'As --brief'),
    flag('gtest_color', color, 'yes, no or auto'),
    flag('gtest_print_time', toggles('printTime'), 'With =0, leave out the durations'),
    flag('gtest_death_test_style', sets('deathStyle', 'STYLE', values.oneOf('fast', 'threadsafe')), 'fast or threadsafe, for death statements only', rerun),
    flag('gtest_break_on_failure', toggles('breakOnFailure'), 'Stop in the debugger at a failure'),
    flag('gtest_throw_on_failure', toggles('throwOnFailure'), 'Make a failed expect throw', rerun),
    flag('gtest_catch_exceptions', toggles('catchExceptions'), "With =0, let an error crash the test's process", rerun),
    flag('gtest_stack_trace_depth', sets('stackTraceDepth', 'N', values.parseStackTraceDepth), 'Print at most N frames, from 0 to 100'),
    flag('gtest_flagfile', sets('flagFile', 'FILE', values.parsePath), 'Read more flags from a file, one to a line'),
    flag('gmock_verbose', sets('mockVerbosity', 'LEVEL', values.parseMockVerbosity), 'What mocks report: info, warning (default) or error'),
  ] },
];

export const FLAGS: Flag[] = FLAG_GROUPS.flatMap((group) => group.flags);
