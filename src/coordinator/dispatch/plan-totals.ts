// What the files' plans add up to: whether there was anything to run, and what nothing instantiates.
import { sep } from 'node:path';
import { compileFilter, isFiltered, positivePatterns } from '../../common/plan/filter.js';
import { relativePath } from '../../common/plan/glob.js';
import {
  keyOfTemplate,
  type ShardIdentity,
  type SuiteTemplate,
  type TestResult,
} from '../../common/protocol/results.js';
import type { Notice } from '../config/listener.js';
import type { Settings } from '../config/settings.js';
import { uninstantiatedCase } from '../report/failed-case.js';
import type { Plan } from './file-results.js';

export class PlanTotals {
  private defined = 0;
  private selected = 0;
  private disabled = 0;
  private readonly counted = new Set<string>();
  private readonly withoutTests: string[] = [];
  private readonly idlePlaces: string[] = [];
  private readonly templates = new Map<string, SuiteTemplate & { testFile: string }>();

  /** Those of the filter's patterns that have selected no test so far. */
  private idlePatterns: [pattern: string, matches: (id: string) => boolean][];

  /** `fileCount` is how many there are in all the shards. */
  constructor(
    private readonly settings: Settings,
    private readonly fileCount: number,
    private readonly isSetUpFile: (file: string) => boolean,
  ) {
    this.idlePatterns = positivePatterns(settings.filter ?? '').map((pattern) => [
      pattern,
      compileFilter(pattern),
    ]);
  }

  get hasSelection(): boolean {
    return this.selected > 0 || this.counted.size === 0;
  }

  add(file: string, { defined, tests, templates, idleLines = [] }: Plan): void {
    if (this.counted.has(file)) return;
    this.counted.add(file);
    this.defined += defined;
    const { list, failIfNoTestSelected } = this.settings;
    // To ask for tests, and get only disabled ones, is to run nothing.
    const countsDisabled = list || (!isFiltered(this.settings) && !failIfNoTestSelected);
    const counted = countsDisabled ? tests : tests.filter(({ mode }) => mode !== 'disabled');
    this.selected += counted.length;
    this.disabled += tests.length - counted.length;
    this.idlePatterns = this.idlePatterns.filter(
      ([, matches]) => !counted.some(({ info }) => matches(info.id)),
    );
    if (defined === 0 && templates.length === 0 && !this.isSetUpFile(file)) this.withoutTests.push(file);
    for (const line of idleLines) this.idlePlaces.push(`${file}:${line}`);
    for (const template of templates) {
      const key = keyOfTemplate(template);
      if (!this.templates.get(key)?.instantiated) this.templates.set(key, { ...template, testFile: file });
    }
  }

  addAll(plans: Map<string, Plan>): void {
    for (const [file, plan] of plans) this.add(file, plan);
  }

  /** An error fails the run. */
  notices(): Notice[] {
    const { passWithNoTests, passWithEmptySelection, filter, grep } = this.settings;
    const message = "The file defines no test. Does it import test from 'deathtest'?";
    const warnings = this.withoutTests
      .toSorted()
      .map((file): Notice => ({ level: 'warning', file, message }));
    const idle = this.idlePlaces
      .toSorted()
      .map((place) => `No test or suite is at ${place}. See their lines with --list.`);
    if (idle.length > 0)
      return [...warnings, ...idle.map((message): Notice => ({ level: 'error', message }))];
    // A file that did not load has failed already, and another shard's may have tests.
    if (this.counted.size < this.fileCount) return warnings;
    if (this.selected > 0) return [...warnings, ...this.idlePatternWarnings()];
    const allowed = this.defined === 0 ? passWithNoTests : passWithEmptySelection;
    const selection = [
      filter !== undefined && `the filter ${filter}`,
      grep !== undefined && `the pattern ${grep}`,
    ].filter(Boolean);
    let cause = `none of the ${this.defined} tests matches ${selection.join(' and ') || 'the selection'}. See the ids with --list.`;
    if (this.defined === 0)
      cause = this.fileCount > 0 ? 'the files define none.' : `no file matches ${this.searched()}.`;
    if (this.disabled > 0)
      cause = 'all that are selected are disabled. Give --also-run-disabled to run them.';
    // Under --strict a warning would take back what the user has allowed.
    const levelIfAllowed = this.settings.strict ? 'note' : 'warning';
    const advice =
      allowed || this.settings.reporters.includes('gtest')
        ? ''
        : ' To pass anyway, give --pass-with-no-tests.';
    return [
      ...warnings,
      { level: allowed ? levelIfAllowed : 'error', message: `No tests found: ${cause}${advice}` },
    ];
  }

  /** With only some of the files seen, a suite from another module may be instantiated by one of the rest. */
  uninstantiated(): TestResult[] {
    const { root } = this.settings;
    if (isFiltered(this.settings)) return [];
    return [...this.templates.values()].flatMap(({ name, file, line, instantiated, testFile }) => {
      const isOwn = relativePath(root, file) === testFile;
      if (instantiated || (!isOwn && this.counted.size < this.fileCount)) return [];
      return uninstantiatedCase({ name, file, line }, testFile);
    });
  }

  /** What a shard that has seen only its own files cannot decide. */
  leftToMerge(): Pick<ShardIdentity, 'lacksTests' | 'templates'> {
    const { root, passWithNoTests, passWithEmptySelection } = this.settings;
    if (this.counted.size >= this.fileCount) return {};
    const filtered = isFiltered(this.settings);
    const isAllowed = this.defined === 0 && !filtered ? passWithNoTests : passWithEmptySelection;
    const templates = [...this.templates.values()].flatMap(({ testFile, ...template }) => {
      const file = relativePath(root, template.file);
      return filtered || file === testFile ? [] : { ...template, file };
    });
    return {
      ...(this.selected === 0 && !isAllowed && { lacksTests: true }),
      ...(templates.length > 0 && { templates }),
    };
  }

  private idlePatternWarnings(): Notice[] {
    return this.idlePatterns.map(([pattern]) => ({
      level: 'warning',
      message: `The filter's pattern ${pattern} selects no test to run. See the ids with --list.`,
    }));
  }

  private searched(): string {
    const { paths, projects, root } = this.settings;
    const patterns = paths.length > 0 ? paths : projects.flatMap(({ include }) => include);
    return [...new Set(patterns)].map((entry) => entry.replace(root + sep, '')).join(', ');
  }
}
