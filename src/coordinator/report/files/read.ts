import {
  arrayOf,
  BOOLEAN,
  converted,
  explaining,
  fields,
  OBJECT,
  optional,
  type Shape,
  STRING,
  shape,
} from '../../../common/input/shapes.js';
import { readTextFile } from '../../../common/input/text-file.js';
import { UsageError } from '../../../common/input/usage-error.js';
import type { Part, Properties, ShardIdentity } from '../../../common/protocol/results.js';
import { type Case, casesOf, type Report, type Suite, totalsOf } from './report.js';
import { FORMAT_VERSION } from './schema.js';

const oneOf = <const T extends string>(...choices: T[]): Shape<T> =>
  shape(`one of ${choices.join(', ')}`, (value) => choices.includes(value as T));
const textLike = (example: string, accepts: (text: string) => boolean): Shape<string> =>
  shape(`like "${example}"`, (value) => typeof value === 'string' && accepts(value));

const INTEGER = shape<number>('a whole number', Number.isSafeInteger);
const STRINGS = arrayOf(STRING);
const PROPERTIES = converted(OBJECT, (given, path) => {
  for (const name in given) STRING(given[name], `${path}.${name}`);
  return given as Properties;
});
/** Both give milliseconds. */
const DURATION = converted(
  textLike('0.25s', (text) => /^\d{1,12}(\.\d+)?s$/.test(text)),
  (text) => Math.round(Number.parseFloat(text) * 1e6) / 1000,
);
const TIMESTAMP = converted(
  textLike('2030-01-31T12:00:00Z', (text) => /^\d{4}-\d\d-\d\d[T ]/.test(text) && Date.parse(text) >= 0),
  Date.parse,
);

/** A result has `durationMs` where the file has `time`. */
const timed = <T>(inner: Shape<T & { time: number }>): Shape<Omit<T, 'time'> & { durationMs: number }> =>
  converted(inner, ({ time, ...rest }) => ({ ...rest, durationMs: time }));

const PARTS = arrayOf(
  fields<Part>({
    type: oneOf('success', 'nonFatalFailure', 'fatalFailure', 'skip'),
    message: STRING,
    location: optional(fields({ file: STRING, line: INTEGER, column: optional(INTEGER) })),
    stack: optional(STRINGS),
  }),
);

const SUBTEST = fields({
  titles: STRINGS,
  status: oneOf('passed', 'failed', 'skipped', 'todo'),
  time: DURATION,
});

const CASE = fields({
  classname: STRING,
  name: STRING,
  file: STRING,
  line: INTEGER,
  value_param: optional(STRING),
  type_param: optional(STRING),
  timestamp: TIMESTAMP,
  time: DURATION,
  deathtest: fields({
    id: STRING,
    title: STRING,
    suiteTitles: STRINGS,
    kind: oneOf('test', 'load', 'hook', 'environment', 'run'),
    status: oneOf('passed', 'failed', 'skipped', 'todo', 'disabled'),
    iteration: INTEGER,
    parts: PARTS,
    output: STRING,
    warnings: STRINGS,
    properties: PROPERTIES,
    retried: arrayOf(timed(fields({ parts: PARTS, output: STRING, time: DURATION }))),
    flaky: BOOLEAN,
    slow: optional(BOOLEAN),
    subtests: optional(arrayOf(timed(SUBTEST))),
    seed: optional(INTEGER),
    runs: INTEGER,
    failedRuns: INTEGER,
  }),
});

function toCase(entry: ReturnType<typeof CASE>, file: string): [id: string, Case] {
  const { classname: suite, name, line, timestamp: startedAt, time: durationMs } = entry;
  const { seed, runs, failedRuns, ...own } = entry.deathtest;
  const definedIn = entry.file === file ? undefined : entry.file;
  const params = { valueParam: entry.value_param, typeParam: entry.type_param };
  const result = Object.assign(own, { suite, name, file, line, definedIn, startedAt, durationMs }, params);
  return [own.id, { result, seed, runs, failedRuns, durationMs }];
}

const SUITE: Shape<Suite> = converted(
  fields({
    name: STRING,
    time: DURATION,
    deathtest: fields({ file: STRING, properties: PROPERTIES }),
    testsuite: arrayOf(CASE),
  }),
  ({ name, time, deathtest, testsuite }) => {
    const cases = new Map(testsuite.map((entry) => toCase(entry, deathtest.file)));
    return { name, ...deathtest, durationMs: time, cases };
  },
);

const SHARD = fields<ShardIdentity>({
  index: INTEGER,
  total: INTEGER,
  by: oneOf('test', 'file'),
  selection: STRING,
  commit: optional(STRING),
  lacksTests: optional(BOOLEAN),
  templates: optional(arrayOf(fields({ name: STRING, file: STRING, line: INTEGER, instantiated: BOOLEAN }))),
});

const RUN = fields({
  testsuites: arrayOf(SUITE),
  tests: INTEGER,
  failures: INTEGER,
  timestamp: TIMESTAMP,
  time: DURATION,
  random_seed: optional(INTEGER),
  deathtest: fields({
    passed: BOOLEAN,
    finished: BOOLEAN,
    interruptedBy: optional(STRING),
    iterations: INTEGER,
    shard: optional(SHARD),
    origin: optional(fields({ folder: STRING, package: optional(STRING) })),
    files: optional(
      arrayOf(fields({ file: STRING, load: DURATION, hooks: DURATION, loads: INTEGER, runs: INTEGER })),
    ),
    rerunFlags: STRINGS,
    properties: PROPERTIES,
    notices: arrayOf(
      fields({ level: oneOf('note', 'warning', 'error'), message: STRING, file: optional(STRING) }),
    ),
  }),
});

function toReport(run: ReturnType<typeof RUN>, damaged: (how: string) => Error): Report {
  const { testsuites: suites } = run;
  const { files = [], ...own } = run.deathtest;
  const setUps = files.map(({ load, hooks, ...counts }) => ({ ...counts, loadMs: load, hooksMs: hooks }));
  const totals = totalsOf(casesOf(suites));
  for (const key of ['tests', 'failures'] as const)
    if (run[key] !== totals[key]) throw damaged(`it counts ${run[key]} ${key}, and holds ${totals[key]}`);
  const { index = 1, total = 1 } = own.shard ?? {};
  if (index < 1 || index > total) throw damaged(`there is no shard ${index} of ${total}`);
  return { ...own, startedAt: run.timestamp, durationMs: run.time, seed: run.random_seed, setUps, suites };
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
  const damaged = (how: string): Error =>
    new UsageError(`${name} is damaged: ${how}. Give the report as its run wrote it.`);
  const show = (value: unknown): string => JSON.stringify(value)?.slice(0, 60) ?? 'missing';
  return explaining(
    () => toReport(RUN(json, ''), damaged),
    ({ path: place, wanted, value }) => damaged(`${place} should be ${wanted}, and is ${show(value)}`),
  );
}
