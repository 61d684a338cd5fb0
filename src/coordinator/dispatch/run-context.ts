import type { TestInfo } from '../../common/protocol/results.js';
import type { Listener, Notice } from '../config/listener.js';
import type { Project, Settings } from '../config/settings.js';
import type { Timings } from '../report/timings.js';
import type { Events } from './events.js';
import type { PlanTotals } from './plan-totals.js';
import type { RunResources } from './run-resources.js';
import type { SnapshotBook } from './snapshots/book.js';

export interface FoundTests {
  /** Those of all the shards. */
  files: string[];
  owners: Map<string, Project>;
  /** For each project under --mocha, the files that mocha would load into one process, in order. */
  loadedByMocha: Map<Project, string[]>;
  /** What the settings and the search for the files had to say. */
  notices: Notice[];
}

export interface RunInput extends FoundTests {
  settings: Settings;
  listeners: Listener[];
  timings: Timings | undefined;
  /** Prints what tests print under --no-capture, and the table of coverage. */
  printOutput(text: string): void;
  printListing(tests: TestInfo[]): void;
}

/** What all the steps of one run or listing share. */
export interface RunContext extends RunInput {
  resources: RunResources;
  events: Events;
  totals: PlanTotals;
  snapshots: SnapshotBook;
}
