import type { TestInfo } from '../../common/protocol/results.js';
import type { Listener } from '../config/listener.js';
import type { Settings } from '../config/settings.js';
import type { Events } from './events.js';
import type { PlanTotals } from './plan-totals.js';
import type { RunResources } from './run-resources.js';

export type DurationOf = (file: string, id: string) => number | undefined;

export interface RunInput {
  settings: Settings;
  /** Those of all the shards. */
  files: string[];
  /** What the search for the files had to say. */
  warnings: string[];
  listeners: Listener[];
  durationOf: DurationOf | undefined;
  /** Prints what tests print, under --no-capture. */
  printOutput(text: string): void;
  printListing(tests: TestInfo[]): void;
}

/** What all the steps of one run or listing share. */
export interface RunContext extends RunInput {
  resources: RunResources;
  events: Events;
  totals: PlanTotals;
}
