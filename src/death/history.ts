// The death assertions that a replay will pass on its way, so that it can be told how they ended.
import { append, withOriginals } from '../isolate/originals.js';
import type { Scope, StatementHost } from '../record/scope.js';
import type { Ending } from './ending.js';

export interface Finished {
  ordinal: number;
  signature: string;
  /** How many assertions of its scope had started when it finished. */
  startedBefore: number;
  ending: Ending;
}

export interface ScopeHistory {
  key: string;
  started: number;
  /** In the order in which they finished. */
  finished: Finished[];
}

const histories = new WeakMap<Scope, ScopeHistory>();
/** Those of the load and of suite hooks, which every later replay runs through. */
const setUpHistories: ScopeHistory[] = [];

export function historyOf(scope: Scope): ScopeHistory {
  let history = histories.get(scope);
  if (!history) {
    history = { key: (scope.statements as StatementHost).replayKey, started: 0, finished: [] };
    histories.set(scope, history);
    if (scope.kind !== 'test') append(setUpHistories, history);
  }
  return history;
}

/** What had finished by now, by scope. */
export function snapshotHistory(own: ScopeHistory): Record<string, Finished[]> {
  return withOriginals(() =>
    Object.fromEntries([...setUpHistories, own].map(({ key, finished }) => [key, [...finished]])),
  );
}

/** Equal for the same statement reached in the same way. */
export function signatureOf(statement: unknown, sites: NodeJS.CallSite[]): string {
  return withOriginals(() => {
    const places = sites
      .filter(
        (site) =>
          !site.isAsync() &&
          !site.getFileName()?.startsWith('node:') &&
          !site.getFileName()?.startsWith(__dirname),
      )
      .map((site) => `${site.getFileName()}:${site.getLineNumber()}:${site.getColumnNumber()}`);
    return [
      typeof statement === 'function' ? Function.prototype.toString.call(statement) : 'command',
      ...places,
    ].join('\n');
  });
}
