// What we need to know of another runner, in whose process deathtest is only a library.
import type { Global } from '../system/node/realm.js';

export interface Runner {
  /** Matches the files of its own code. In a death child, whatever they have put in the place of Node's is taken off. */
  files: RegExp;
  /** Matches the file that goes from one test to the next, which must never happen in a death child. */
  scheduler: RegExp;
  /** If one of its tests is running, has that wait for `verdict`, and fail if that throws or rejects. */
  holdTest?(verdict: () => unknown): void;
  /** In a death child, undoes what `files` does not show. `seen` is the global object of the statement's code. */
  stepAside?(seen: Global, isRunners: (value: unknown) => boolean): void;
}

/** Also matches a package's parts, which are named as in jest-circus and @jest/console. */
export const filesOfPackages = (...names: string[]): RegExp =>
  new RegExp(`/node_modules/@?(${names.join('|')})[-/](?!.*/node_modules/)`);
