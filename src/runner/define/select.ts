// Which of the file's tests run, and in what order.
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { compileFilter, compileGrep } from '../../common/plan/filter.js';
import { createShuffler } from '../../common/plan/shuffle.js';
import type { Job } from '../../common/protocol/job.js';
import { testsAtLine } from './at-line.js';
import { describeTests, type SelectedTest } from './describe-tests.js';
import type { Suite, Test } from './tree.js';

type Child = Suite | Test;
type Shuffle = <T>(items: readonly T[]) => T[];

const isTest = (child: Child): child is Test => child.kind === 'test';
const isSuite = (child: Child): child is Suite => child.kind === 'suite';

function holdsDeathTests(child: Child): boolean {
  return isSuite(child) && (child.title.endsWith('DeathTest') || child.children.some(holdsDeathTests));
}

function holdsOnly(child: Child): boolean {
  return child.modifier === 'only' || (isSuite(child) && child.children.some(holdsOnly));
}

function arrange(children: Child[], testsFirst: boolean, shuffle: Shuffle | undefined): Child[] {
  let ordered = children;
  if (shuffle) {
    // A suite's own tests move as one block, so that they stay together.
    const suites = children.filter(isSuite).map((suite) => [suite]);
    ordered = shuffle<Child[]>([shuffle(children.filter(isTest)), ...suites]).flat();
  } else if (testsFirst) {
    ordered = [...children.filter(isTest), ...children.filter(isSuite)];
  }
  const first = new Set(ordered.filter(holdsDeathTests));
  return first.size === 0 ? ordered : [...first, ...ordered.filter((child) => !first.has(child))];
}

/** The tests that were picked from the file, or undefined for all. */
function pickedTests(
  root: Suite,
  described: Map<Test, SelectedTest>,
  { ids, file, settings: { picked, runRoot } }: Job,
): { tests?: Set<Test>; idleLines?: number[] } {
  if (ids || !picked) return {};
  if ('lines' in picked) {
    const found = picked.lines.map((line) => testsAtLine(root, realpathSync(join(runRoot, file)), line));
    return {
      tests: new Set(found.flat()),
      idleLines: picked.lines.filter((_, index) => !found[index]?.length),
    };
  }
  const wanted = new Set(picked.ids);
  const found = [...described.values()].filter(({ info }) => wanted.has(info.id));
  // A test that is gone may have been renamed, and still fail.
  return found.length < wanted.size ? {} : { tests: new Set(found.map(({ node }) => node)) };
}

function createSelector(
  { ids, settings }: Job,
  picked: Set<Test> | undefined,
): (test: SelectedTest) => boolean {
  if (ids) {
    const wanted = new Set(ids);
    return ({ info }) => wanted.has(info.id);
  }
  const byId = settings.filter === undefined ? undefined : compileFilter(settings.filter);
  const byTitle = settings.grep === undefined ? undefined : compileGrep(settings.grep);
  return ({ info, node }) =>
    (picked?.has(node) ?? true) &&
    (byId?.(info.id) ?? true) &&
    (byTitle?.([...info.suiteTitles, info.title].join(' ')) ?? true);
}

export function selectTests(
  root: Suite,
  job: Job,
): { selected: SelectedTest[]; defined: number; idleLines: number[] | undefined } {
  const described = describeTests(root, job);
  const { tests: picked, idleLines } = pickedTests(root, described, job);
  const isSelected = createSelector(job, picked);
  const shuffle = job.seed === undefined ? undefined : createShuffler(job.seed, job.file);
  const selected: SelectedTest[] = [];

  function visit(suite: Suite): void {
    const marked = suite.children.filter(holdsOnly);
    // mocha runs a suite's own tests before its nested suites, and its suites count on that.
    for (const child of arrange(marked.length > 0 ? marked : suite.children, job.settings.globals, shuffle)) {
      if (isSuite(child)) visit(child);
      else if (isSelected(described.get(child) as SelectedTest))
        selected.push(described.get(child) as SelectedTest);
    }
  }

  visit(root);
  return { selected, defined: described.size, idleLines };
}
