// What the files' plans add up to: whether there was anything to run, and what nothing instantiates.
import { sep } from 'node:path';
import type { Notice } from '../config/listener.js';
import type { Settings } from '../config/settings.js';
import { relativePath } from '../plan/glob.js';
import { toName } from '../protocol/ids.js';
import type { SuiteTemplate } from '../protocol/job.js';
import type { TestResult } from '../protocol/results.js';
import { failedCase } from '../report/failed-case.js';
import { fatal } from '../supervise/outcome.js';
import type { Plan } from './file-results.js';

export class PlanTotals {
  private defined = 0;
  private selected = 0;
  private readonly counted = new Set<string>();
  private readonly withoutTests: string[] = [];
  private readonly templates = new Map<string, SuiteTemplate & { testFile: string }>();

  constructor(private readonly settings: Settings) {}

  get hasSelection(): boolean {
    return this.selected > 0 || this.counted.size === 0;
  }

  add(file: string, { defined, tests, templates }: Plan): void {
    if (this.counted.has(file)) return;
    this.counted.add(file);
    this.defined += defined;
    this.selected += tests.length;
    if (defined === 0 && templates.length === 0) this.withoutTests.push(file);
    for (const template of templates) {
      const key = `${template.file}:${template.line}:${template.name}`;
      if (!this.templates.get(key)?.instantiated) this.templates.set(key, { ...template, testFile: file });
    }
  }

  /** `files` is how many there are in all the shards. An error fails the run. */
  notices(files: number): Notice[] {
    const { passWithNoTests, passWithEmptySelection, filter, grep } = this.settings;
    const message = "The file defines no test. Does it import test from 'deathtest'?";
    const warnings = this.withoutTests
      .toSorted()
      .map((file): Notice => ({ level: 'warning', file, message }));
    // A file that did not load has failed already, and another shard's may have tests.
    if (this.selected > 0 || this.counted.size < files) return warnings;
    const allowed = this.defined === 0 ? passWithNoTests : passWithEmptySelection;
    const selection = [
      filter !== undefined && `the filter ${filter}`,
      grep !== undefined && `the pattern ${grep}`,
    ].filter(Boolean);
    let cause = `none of the ${this.defined} tests matches ${selection.join(' and ') || 'the selection'}. See the ids with --list.`;
    if (this.defined === 0)
      cause = files > 0 ? 'the files define none.' : `no file matches ${this.searched()}.`;
    const advice =
      allowed || this.settings.reporters.includes('gtest')
        ? ''
        : ' To pass anyway, give --pass-with-no-tests.';
    return [
      ...warnings,
      { level: allowed ? 'warning' : 'error', message: `No tests found: ${cause}${advice}` },
    ];
  }

  /** With only some of the files seen, a suite from another module may be instantiated by one of the rest. */
  uninstantiated(files: number): TestResult[] {
    const { root, filter, grep } = this.settings;
    if (filter !== undefined || grep !== undefined) return [];
    return [...this.templates.values()].flatMap(({ name, file, line, instantiated, testFile }) => {
      const isOwn = relativePath(root, file) === testFile;
      if (instantiated || (!isOwn && this.counted.size < files)) return [];
      const location = { file, line };
      const message = `The suite ${name} is never instantiated, so none of its tests runs. Call its instantiate, or set allowUninstantiated.`;
      const title = '(uninstantiated)';
      const named = { suite: toName(name), name: title, title, suiteTitles: [name] };
      return failedCase('load', named, testFile, 0, { parts: [fatal(message, location)], location });
    });
  }

  private searched(): string {
    const { paths, include, root } = this.settings;
    return (paths.length > 0 ? paths : include).map((entry) => entry.replace(root + sep, '')).join(', ');
  }
}
