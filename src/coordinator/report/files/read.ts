import { readTextFile } from '../../../common/input/text-file.js';
import { UsageError } from '../../../common/input/usage-error.js';
import type {
  Attempt,
  Part,
  ShardIdentity,
  Subtest,
  SuiteTemplate,
  TestResult,
} from '../../../common/protocol/results.js';
import type { Notice } from '../../config/listener.js';
import { Checked, ShapeError } from './checked.js';
import { type Case, casesOf, type Report, type Suite, totalsOf } from './report.js';
import { FORMAT_VERSION } from './schema.js';

function readPart(part: Checked): Part {
  const place = part.has('location') ? part.object('location') : undefined;
  return {
    type: part.oneOf('type', ['success', 'nonFatalFailure', 'fatalFailure', 'skip']),
    message: part.text('message'),
    location: place && {
      file: place.text('file'),
      line: place.integer('line'),
      column: place.optionalInteger('column'),
    },
    stack: part.has('stack') ? part.texts('stack') : undefined,
  };
}

function readAttempt(attempt: Checked): Attempt {
  const parts = attempt.list('parts', readPart);
  return { parts, output: attempt.text('output'), durationMs: attempt.duration('time') };
}

function readSubtest(subtest: Checked): Subtest {
  const status = subtest.oneOf('status', ['passed', 'failed', 'skipped', 'todo']);
  return { titles: subtest.texts('titles'), status, durationMs: subtest.duration('time') };
}

function readCase(entry: Checked, file: string): Case {
  const own = entry.object('deathtest');
  const source = entry.text('file');
  const result: TestResult = {
    id: own.text('id'),
    suite: entry.text('classname'),
    name: entry.text('name'),
    title: own.text('title'),
    suiteTitles: own.texts('suiteTitles'),
    file,
    line: entry.integer('line'),
    definedIn: source === file ? undefined : source,
    valueParam: entry.optionalText('value_param'),
    typeParam: entry.optionalText('type_param'),
    kind: own.oneOf('kind', ['test', 'load', 'hook', 'environment', 'run']),
    status: own.oneOf('status', ['passed', 'failed', 'skipped', 'todo', 'disabled']),
    iteration: own.integer('iteration'),
    startedAt: entry.timestamp('timestamp'),
    durationMs: entry.duration('time'),
    parts: own.list('parts', readPart),
    output: own.text('output'),
    warnings: own.texts('warnings'),
    properties: own.textsByName('properties'),
    retried: own.list('retried', readAttempt),
    flaky: own.flag('flaky'),
    slow: own.has('slow') ? own.flag('slow') : undefined,
    subtests: own.has('subtests') ? own.list('subtests', readSubtest) : undefined,
  };
  const seed = own.optionalInteger('seed');
  const { durationMs } = result;
  return { result, seed, runs: own.integer('runs'), failedRuns: own.integer('failedRuns'), durationMs };
}

function readSuite(suite: Checked): Suite {
  const own = suite.object('deathtest');
  const file = own.text('file');
  return {
    name: suite.text('name'),
    file,
    properties: own.textsByName('properties'),
    durationMs: suite.duration('time'),
    cases: new Map(
      suite.list('testsuite', (entry) => readCase(entry, file)).map((each) => [each.result.id, each]),
    ),
  };
}

function readShard(shard: Checked): ShardIdentity {
  const [index, total] = [shard.integer('index'), shard.integer('total')];
  if (index < 1 || index > total) throw new ShapeError(`there is no shard ${index} of ${total}`);
  return {
    index,
    total,
    by: shard.oneOf('by', ['test', 'file']),
    selection: shard.text('selection'),
    commit: shard.optionalText('commit'),
    lacksTests: shard.has('lacksTests') ? shard.flag('lacksTests') : undefined,
    templates: shard.has('templates') ? shard.list('templates', readTemplate) : undefined,
  };
}

function readTemplate(template: Checked): SuiteTemplate {
  return {
    name: template.text('name'),
    file: template.text('file'),
    line: template.integer('line'),
    instantiated: template.flag('instantiated'),
  };
}

function readNotice(notice: Checked): Notice {
  const level = notice.oneOf('level', ['note', 'warning', 'error']);
  return { level, message: notice.text('message'), file: notice.optionalText('file') };
}

function readRun(top: Checked): Report {
  const own = top.object('deathtest');
  const suites = top.list('testsuites', readSuite);
  const totals = totalsOf(casesOf(suites));
  for (const key of ['tests', 'failures'] as const) {
    const stated = top.integer(key);
    if (stated !== totals[key]) throw new ShapeError(`it counts ${stated} ${key}, and holds ${totals[key]}`);
  }
  return {
    passed: own.flag('passed'),
    finished: own.flag('finished'),
    interruptedBy: own.optionalText('interruptedBy'),
    startedAt: top.timestamp('timestamp'),
    durationMs: top.duration('time'),
    iterations: own.integer('iterations'),
    seed: top.optionalInteger('random_seed'),
    shard: own.has('shard') ? readShard(own.object('shard')) : undefined,
    rerunFlags: own.texts('rerunFlags'),
    properties: own.textsByName('properties'),
    notices: own.list('notices', readNotice),
    suites,
  };
}

function parse(path: string, name: string): { deathtest?: { formatVersion?: unknown } } | null {
  const text = readTextFile(path);
  try {
    return JSON.parse(text);
  } catch (error) {
    const start = text.trimStart()[0];
    if (start === '<') throw new UsageError(`${name} is XML. Give a report written with --output=json.`);
    const detail = (error as Error).message.replace(/\s+/g, ' ');
    const cause = start === undefined ? 'empty' : `cut short or not JSON (${detail})`;
    throw new UsageError(`${name} is ${cause}. Give a whole report, as --output=json writes it.`);
  }
}

/** Reads a JSON report. `name` is what errors call the file. */
export function readReport(path: string, name: string = path): Report {
  const json = parse(path, name);
  const formatVersion = json?.deathtest?.formatVersion;
  if (typeof formatVersion !== 'number') {
    throw new UsageError(
      `${name} is not the report of a deathtest run: it has no deathtest.formatVersion. ` +
        'Give a file that a run wrote with --output=json.',
    );
  }
  if (formatVersion !== FORMAT_VERSION) {
    throw new UsageError(
      `${name} has format version ${formatVersion}, and this deathtest reads version ${FORMAT_VERSION}. ` +
        'Use the deathtest that wrote it, or a newer one.',
    );
  }
  try {
    return readRun(new Checked(json, ''));
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    throw new UsageError(`${name} is damaged: ${error.message}. Give the report as its run wrote it.`);
  }
}
