// Gives every test of the file its id, and the settings that reach it from its suites.
import { join, relative, sep } from 'node:path';
import { createDeduplicator, fileTitle, isDisabledName, toName } from '../../common/protocol/ids.js';
import type { Job, PlannedTest } from '../../common/protocol/job.js';
import type { SuiteName } from '../../common/protocol/journal.js';
import type { TestInfo } from '../../common/protocol/results.js';
import type { Style } from '../../common/protocol/settings.js';
import { type Instance, inherited, type Modifier, type Suite, type Test } from './tree.js';

export interface SelectedTest extends PlannedTest {
  node: Test;
  failedAttempts: number;
}

/** What a test takes over from the suites around it. */
interface Surroundings extends Omit<Instance, 'segment'> {
  name: SuiteName;
  disabled: boolean;
  modifier: Modifier | undefined;
  sharedWith: number | undefined;
  /** Tests that share a process all have the style of the suite that asked for it. */
  sharedStyle: Style;
}

export function nameOfSuite(suite: Suite, file: string): SuiteName {
  const suites = (suite.namedAfter ?? suite).lineage.slice(1);
  if (suites.length === 0) return { name: toName(fileTitle(file)), titles: [] };
  const segments = suites.map(({ instance, title }) => instance.segment ?? toName(title));
  return {
    name: segments.filter(Boolean).join('/'),
    titles: suites.map(({ title }) => title).filter(Boolean),
  };
}

function surround(suite: Suite, outer: Surroundings | undefined, { file, settings }: Job): Surroundings {
  const isolation = suite.options.isolation ?? (outer ? undefined : settings.isolation);
  const startsSharing = isolation === 'file' && outer?.sharedWith === undefined;
  const sharedOutside = isolation === 'test' ? undefined : outer?.sharedWith;
  const { valueParam, typeParam } = suite.instance;
  return {
    name: nameOfSuite(suite, file),
    // The file's name stands for a suite only to the tests outside any other.
    disabled: outer
      ? (outer.disabled && suite.lineage.length > 2) ||
        [suite.title, ...(suite.instance.segment?.split('/') ?? [])].some(isDisabledName)
      : isDisabledName(fileTitle(file)),
    modifier: suite.modifier === 'only' ? outer?.modifier : (suite.modifier ?? outer?.modifier),
    sharedWith: startsSharing ? suite.key : sharedOutside,
    sharedStyle: startsSharing || !outer ? (inherited(suite, 'style') ?? settings.style) : outer.sharedStyle,
    suffix: (suite.namedAfter ?? suite).lineage.map(({ instance }) => instance.suffix ?? '').join(''),
    valueParam: valueParam ?? outer?.valueParam,
    typeParam: typeParam ?? outer?.typeParam,
  };
}

/** The instances of a parameterised suite count as one suite, unless each has a set-up of its own. */
function concurrencyGroup({ key, parent, instance, hooks }: Suite): number {
  const isInstance = instance.valueParam !== undefined || instance.typeParam !== undefined;
  return parent && isInstance && hooks.beforeAll.length + hooks.afterAll.length === 0 ? parent.key : key;
}

function modeOf(test: Test, around: Surroundings, disabled: boolean): PlannedTest['mode'] {
  const modifier = test.modifier === 'only' ? around.modifier : (test.modifier ?? around.modifier);
  if (disabled) return 'disabled';
  if (modifier === 'skip' || modifier === 'todo') return modifier;
  return test.callback ? 'run' : 'todo';
}

export function describeTests(root: Suite, job: Job): Map<Test, SelectedTest> {
  const { file, settings } = job;
  const absoluteFile = join(settings.runRoot, file);
  const deduplicate = createDeduplicator();
  const described = new Map<Test, SelectedTest>();

  function describe(node: Test, around: Surroundings): SelectedTest {
    const { name: suite, titles: suiteTitles } = around.name;
    const name = deduplicate(suite, toName(node.title) + around.suffix);
    const { title, location } = node;
    const line = location?.line ?? 1;
    const info: TestInfo = { id: `${suite}.${name}`, suite, name, title, suiteTitles, file, line };
    const disabled = !settings.alsoRunDisabled && (around.disabled || isDisabledName(title));
    if (location && location.file !== absoluteFile) {
      info.definedIn = relative(settings.runRoot, location.file).replaceAll(sep, '/');
    }
    if (around.valueParam !== undefined) info.valueParam = around.valueParam;
    if (around.typeParam !== undefined) info.typeParam = around.typeParam;
    if (disabled) info.disabled = true;
    return {
      info,
      mode: modeOf(node, around, disabled),
      retries: inherited(node, 'retries') ?? settings.retries,
      style:
        around.sharedWith === undefined ? (inherited(node, 'style') ?? settings.style) : around.sharedStyle,
      concurrentIn: inherited(node, 'concurrent') ? concurrencyGroup(node.parent) : undefined,
      atOnce: inherited(node, 'atOnce'),
      reason: node.reason ?? node.parent.reason,
      sharedWith: around.sharedWith,
      node,
      failedAttempts: job.attempts[info.id] ?? 0,
    };
  }

  function visit(suite: Suite, outer: Surroundings | undefined): void {
    const around = surround(suite, outer, job);
    for (const child of suite.children) {
      if (child.kind === 'suite') visit(child, around);
      else described.set(child, describe(child, around));
    }
  }

  visit(root, undefined);
  return described;
}
