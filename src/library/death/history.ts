// The death assertions that a replay will pass on its way, so that it can be told how they ended.

import type { Owner, Scope, StatementHost } from '../../common/record/scope.js';
import { isInstalled } from '../../system/loader/kinds.js';
import { withOriginals } from '../../system/node/originals.js';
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

/** Runners add one to a module's URL to have it loaded again. */
const QUERY = /\?.*/;

const histories = new WeakMap<object, ScopeHistory>();

export function historyOf(host: StatementHost): ScopeHistory {
  const owner: Owner = host.replays?.owner ?? { key: '' };
  const history = histories.get(owner) ?? { key: owner.key, started: 0, finished: [], released: 0 };
  histories.set(owner, history);
  return history;
}

/** By the key of each owner. Of the assertion's own, only the first `count`. */
export function describeHistory({ history, host }: Encounter, count: number): Record<string, Recorded[]> {
  const describe = ({ statement, sites, ...finished }: Finished & Occurrence): Recorded => ({
    ...finished,
    signature: signatureOf({ statement, sites }),
  });
  const describeOwner = (owner: Owner): [string, Recorded[]] => [
    owner.key,
    histories.get(owner)?.finished.map(describe) ?? [],
  ];
  return withOriginals(() => ({
    ...Object.fromEntries(host.replays?.earlierOwners().map(describeOwner) ?? []),
    [history.key]: history.finished.slice(0, count).map(describe),
  }));
}

/** Equal for the same statement reached in the same way. */
export function signatureOf({ statement, sites }: Occurrence): string {
  return withOriginals(() => {
    // Another runner may take a different way through its own code in a replay.
    const isUsers = (file: string): boolean =>
      !file.startsWith('node:') && !file.startsWith(__dirname) && !isInstalled(file);
    const places = sites
      .filter((site) => !site.isAsync() && isUsers(site.getFileName() ?? ''))
      .map(
        (site) =>
          `${site.getFileName()?.replace(QUERY, '')}:${site.getLineNumber()}:${site.getColumnNumber()}`,
      );
    return [
      typeof statement === 'function' ? Function.prototype.toString.call(statement) : 'command',
      ...places,
    ].join('\n');
  });
}
