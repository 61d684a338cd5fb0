// The death assertions that a replay will pass on its way, so that it can be told how they ended.

import type { Scope, StatementHost } from '../../common/record/scope.js';
import { append, withOriginals } from '../../system/node/originals.js';
import type { Ending } from './ending.js';
import type { DeathOptions } from './types.js';

/** A statement, and the calls that led to its assertion. */
export interface Occurrence {
  statement: unknown;
  sites: NodeJS.CallSite[];
}

interface Finished {
  ordinal: number;
  /** How many assertions of its scope had started when it finished. */
  startedBefore: number;
  ending: Ending;
}

export type Recorded = Finished & { signature: string };

export interface ScopeHistory {
  key: string;
  started: number;
  /** In the order in which they finished. */
  finished: (Finished & Occurrence)[];
  /** In a replay, how many have been given their recorded endings. */
  released: number;
}

/** One death assertion, and the runner that it is in. Another runner's test has no scope. */
export interface Encounter extends Occurrence {
  options: DeathOptions;
  scope: Scope | undefined;
  host: StatementHost;
  history: ScopeHistory;
  ordinal: number;
}

const histories = new WeakMap<StatementHost, ScopeHistory>();
/** Those of the load and of suite hooks, which every later replay runs through. */
const setUpHistories: ScopeHistory[] = [];

export function historyOf(host: StatementHost, scope: Scope | undefined): ScopeHistory {
  let history = histories.get(host);
  if (!history) {
    history = { key: host.replays?.key ?? '', started: 0, finished: [], released: 0 };
    histories.set(host, history);
    if (host.replays && scope?.kind !== 'test') append(setUpHistories, history);
  }
  return history;
}

/** By scope. Of `own`, only the first `count`. */
export function describeHistory(own: ScopeHistory, count: number): Record<string, Recorded[]> {
  const describe = ({ statement, sites, ...finished }: Finished & Occurrence): Recorded => ({
    ...finished,
    signature: signatureOf({ statement, sites }),
  });
  return withOriginals(() => ({
    ...Object.fromEntries(setUpHistories.map(({ key, finished }) => [key, finished.map(describe)])),
    [own.key]: own.finished.slice(0, count).map(describe),
  }));
}

/** Equal for the same statement reached in the same way. */
export function signatureOf({ statement, sites }: Occurrence): string {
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
