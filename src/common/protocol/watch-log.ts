// Under --watch, the processes of a run append to one file what each test file depends on, and which files fail.

/** The variable that names the folder of the log. */
export const WATCH_FOLDER = 'DEATHTEST_WATCH_FOLDER';
export const watchLogPath = (folder: string): string => `${folder}/log`;
export const watchPlanPath = (folder: string): string => `${folder}/plan.json`;

/** In place of a test file: all of them. In place of a dependency: anything. */
export const EVERYTHING = '*';

/** One line of JSON each. A test file is named as in results, and a dependency by its absolute path. */
export type WatchRecord = { file: string; dependsOn: string } | { file: string; failed: true };

export interface WatchPlan {
  first: string[];
  unaffected: string[];
}
