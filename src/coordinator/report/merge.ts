import { isAbsolute, relative, resolve } from 'node:path';
import { countOf } from '../../common/print/print.js';
import type { TestResult } from '../../common/protocol/results.js';
import type { Settings } from '../config/settings.js';
import { printMerged } from './console/merged.js';
import { print } from './console/output.js';
import { appendJobSummary } from './files/job-summary.js';
import { readReport } from './files/read.js';
import { caseOf, casesOf, type Report, type Suite, SuiteCollector } from './files/report.js';
import { writeReport } from './files/write.js';
import { originOf } from './origin.js';
import { separatePackages } from './packages.js';
import { runFailure } from './run-failure.js';
import { SetUps } from './set-ups.js';
import { type Source, shardProblems } from './shard-problems.js';
import { Blemishes } from './strict.js';

export interface MergeOptions
  extends Pick<
    Settings,
    'root' | 'outputs' | 'color' | 'brief' | 'strict' | 'slowest' | 'jobSummaryFile' | 'coverage'
  > {
  /** At least one. As written, to be resolved from `root`. */
  reports: string[];
}

/** Adds a report's suites, and returns the tests that had already run in another. */
function addSuites(collector: SuiteCollector, suites: Suite[]): string[] {
  const doubled: string[] = [];
  for (const suite of suites) {
    collector.addSuiteFacts(suite);
    for (const added of suite.cases.values()) {
      const { kind, id, file } = added.result;
      const earlier = collector.addCase(added);
      if (kind === 'test' && added.runs > 0 && earlier && earlier.runs > 0) doubled.push(`${id} in ${file}`);
    }
  }
  return doubled;
}

/** Shards deal a suite's tests out in turn. This puts them back as they stand in the file. */
function inSourceOrder(suite: Suite): Suite {
  const cases = [...suite.cases].sort(([, a], [, b]) => a.result.line - b.result.line);
  return { ...suite, cases: new Map(cases) };
}

function combine(sources: Source[], suites: Suite[]): Report {
  const [first] = sources as [Source];
  const notices = sources.flatMap((source) => source.notices);
  const setUps = new SetUps();
  for (const setUp of sources.flatMap((source) => source.setUps)) setUps.add(setUp);
  return {
    setUps: setUps.list(),
    passed: !casesOf(suites).some(({ result }) => result.status === 'failed'),
    finished: sources.every(({ finished }) => finished),
    startedAt: Math.min(...sources.map(({ startedAt }) => startedAt)),
    durationMs: Math.max(...sources.map(({ durationMs }) => durationMs)),
    iterations: Math.max(...sources.map(({ iterations }) => iterations)),
    seed: sources.every(({ seed }) => seed === first.seed) ? first.seed : undefined,
    rerunFlags: (sources.find(({ passed, finished }) => finished && !passed) ?? first).rerunFlags,
    properties: Object.fromEntries(sources.flatMap(({ properties }) => Object.entries(properties))),
    notices: [...new Map(notices.map((notice) => [JSON.stringify(notice), notice])).values()],
    suites,
  };
}

function strictFailure(sources: Source[], suites: Suite[]): TestResult | undefined {
  const blemishes = new Blemishes();
  for (const { result } of casesOf(suites)) blemishes.addResult(result);
  for (const notice of sources.flatMap(({ notices }) => notices)) blemishes.addNotice(notice);
  return blemishes.failure();
}

/** Prints the table. Gives a failed case if a threshold is missed, or the counts are not all there. */
function mergeCoverage(sources: Source[], { root, color }: MergeOptions): TestResult[] {
  const { reportMerged } = require('./coverage/index.js') as typeof import('./coverage/index.js');
  const runs = sources.map(({ name, prefix, startedAt }) => ({
    report: resolve(root, name),
    root: resolve(root, prefix),
    startedAt,
  }));
  const { text, problem } = reportMerged(runs, root, color);
  if (text) print(`${text}\n`);
  return problem ? [runFailure('Coverage', 'coverage', problem)] : [];
}

function readAll(options: MergeOptions): Report {
  const { root, reports: paths, strict } = options;
  const collector = new SuiteCollector();
  const sources: Source[] = [];
  const overlaps: string[] = [];
  const names = paths.map((path) => {
    const local = isAbsolute(path) ? relative(root, path) : path;
    return local.startsWith('..') ? path : local;
  });
  const reports = names.map((name) => readReport(resolve(root, name), name));
  const { origin, separated } = separatePackages(reports, originOf(root));
  for (const [index, { report, prefix }] of separated.entries()) {
    const name = names[index] as string;
    const { suites, ...run } = report;
    sources.push({ ...run, name, prefix });
    const doubled = addSuites(collector, suites);
    if (doubled.length > 0) {
      const count = countOf(doubled.length, 'test');
      overlaps.push(`${name} repeats ${count} of an earlier report, starting with ${doubled[0]}.`);
    }
    if (!run.passed && !casesOf(suites).some(({ result }) => result.status === 'failed')) {
      collector.addCase(caseOf(runFailure('Failed', 'failed run', `The run that wrote ${name} failed.`)));
    }
  }
  const problems = shardProblems(sources);
  // A doubled or foreign shard explains an overlap better.
  if (problems.length === 0) {
    problems.push(...overlaps.map((message) => runFailure('DoubledTests', 'doubled tests', message)));
  }
  if (options.coverage) problems.push(...mergeCoverage(sources, options));
  const blemished = strict && strictFailure(sources, collector.list());
  if (blemished) problems.push(blemished);
  for (const problem of problems) collector.addCase(caseOf(problem));
  return { ...combine(sources, collector.list().map(inSourceOrder)), origin };
}

/** Joins JSON reports into one, prints its summary and writes it to `outputs`. Returns the exit code. */
export function mergeReports(options: MergeOptions): number {
  const report = readAll(options);
  for (const output of options.outputs) writeReport(output, report);
  if (options.jobSummaryFile) appendJobSummary(options.jobSummaryFile, report, options.slowest);
  printMerged(report, options.reports.length, options);
  return report.passed ? 0 : 1;
}
