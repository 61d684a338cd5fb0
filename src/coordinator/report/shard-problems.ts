import { keyOfTemplate, type ShardIdentity, type TestResult } from '../../common/protocol/results.js';
import { uninstantiatedCase } from './failed-case.js';
import type { Report } from './files/report.js';
import { groupBy } from './group-by.js';
import { runFailure } from './run-failure.js';

/** A report without its cases, and the name that the user gave it by. */
export interface Source extends Omit<Report, 'suites'> {
  name: string;
  /** Its package's folder. Empty if all the reports are of one package. */
  prefix: string;
}

const splitOf = ({ shard }: Source): string => `${shard?.total} ${shard?.by} ${shard?.selection}`;

function describe({ name, shard }: Source): string {
  return shard ? `${name} (shard ${shard.index} of ${shard.total})` : name;
}

/** The split that most reports have, so that the odd one is the one named. */
function commonSplit(sources: Source[]): Source | undefined {
  const known = sources.filter(({ shard }) => shard?.selection);
  const [largest] = [...groupBy(known, splitOf).values()].sort((a, b) => b.length - a.length);
  return largest?.[0] ?? sources.find(({ shard }) => shard);
}

function differenceFrom(expected: ShardIdentity, { shard, finished }: Source): string | undefined {
  if (!shard) return 'it is not a shard';
  if (shard.total !== expected.total) return 'the number of shards differs';
  if (shard.by !== expected.by) return `it was split by ${shard.by}`;
  // A run that was stopped early may not have known its selection.
  if (shard.selection === expected.selection || (!finished && shard.selection === '')) return undefined;
  return 'its tests, filter or timings differ';
}

/** The gaps among `present`, as "2" or "4 to 9". */
function missingRanges(present: number[], total: number): string[] {
  const bounds = [0, ...present.sort((a, b) => a - b), total + 1];
  return bounds.slice(1).flatMap((next, position) => {
    const first = (bounds[position] as number) + 1;
    if (next - first > 3) return `${first} to ${next - 1}`;
    return Array.from({ length: next - first }, (_, offset) => `${first + offset}`);
  });
}

function splitProblems(sources: Source[], model: Source, expected: ShardIdentity): TestResult[] {
  const problems: TestResult[] = [];
  const namesByIndex = new Map<number, string[]>();
  for (const source of sources) {
    const difference = differenceFrom(expected, source);
    if (difference) {
      const message = `${describe(source)} is from another selection than ${describe(model)}: ${difference}.`;
      problems.push(runFailure('ForeignShard', 'shard from another selection', message));
    } else if (source.shard) {
      namesByIndex.set(source.shard.index, [...(namesByIndex.get(source.shard.index) ?? []), source.name]);
    }
  }
  for (const [index, names] of namesByIndex) {
    const message = `Shard ${index} of ${expected.total} is doubled: it is in ${names.join(' and ')}.`;
    if (names.length > 1) problems.push(runFailure('DoubledShard', 'doubled shard', message));
  }
  const missing = missingRanges([...namesByIndex.keys()], expected.total).join(', ');
  if (missing) {
    const [noun, verb] = expected.total - namesByIndex.size === 1 ? ['Shard', 'is'] : ['Shards', 'are'];
    const message = `${noun} ${missing} of ${expected.total} ${verb} missing${model.prefix && ` for ${model.prefix}`}.`;
    problems.push(runFailure('MissingShard', 'missing shard', message));
  }
  return problems;
}

function commitProblems(sources: Source[]): TestResult[] {
  const known = sources.filter(({ shard }) => shard?.commit);
  const other = known.find(({ shard }) => shard?.commit !== known[0]?.shard?.commit);
  if (!other) return [];
  const tested = (source: Source): string =>
    `${describe(source)} tested ${source.shard?.commit?.slice(0, 12)}`;
  const message = `The shards ran different commits: ${tested(known[0] as Source)}, and ${tested(other)}.`;
  return [runFailure('DifferentCommits', 'shards of different commits', message)];
}

/** What a whole run would have failed for, and no shard of files can see alone. */
function problemsOfTheWhole(sources: Source[]): TestResult[] {
  const templates = sources.flatMap(({ shard }) => shard?.templates ?? []);
  const instantiated = new Set(templates.filter((template) => template.instantiated).map(keyOfTemplate));
  const problems = templates
    .filter((template) => !instantiated.has(keyOfTemplate(template)))
    .map((template) => uninstantiatedCase(template, template.file));
  const message = 'No tests found in any shard. To pass anyway, give the shards --pass-with-no-tests.';
  const isEmpty = sources.every(({ shard }) => shard?.lacksTests);
  return isEmpty ? [...problems, runFailure('NoTests', 'no tests', message)] : problems;
}

/** A failed case for each reason that these reports are not one whole run. */
export function shardProblems(sources: Source[]): TestResult[] {
  const unfinished = sources
    .filter(({ finished }) => !finished)
    .map((source) => {
      const cause = source.interruptedBy ? `: it was interrupted by ${source.interruptedBy}` : '';
      return runFailure('Unfinished', 'unfinished run', `${describe(source)} is unfinished${cause}.`);
    });
  // Each package is split in its own way, or not at all.
  const packages = [...groupBy(sources, ({ prefix }) => prefix).values()];
  const ofSplits = packages.flatMap((own) => {
    const model = commonSplit(own);
    return model?.shard ? splitProblems(own, model, model.shard) : [];
  });
  const problems = [...ofSplits, ...commitProblems(sources), ...unfinished];
  return problems.length > 0 ? problems : packages.flatMap(problemsOfTheWhole);
}
