import type { Settings } from '../protocol/settings.js';
import type { OutputRequest } from './values.js';

type Unchanged =
  | 'alsoRunDisabled'
  | 'breakOnFailure'
  | 'brief'
  | 'capture'
  | 'catchExceptions'
  | 'deathStyle'
  | 'diagnose'
  | 'environments'
  | 'exclude'
  | 'failFast'
  | 'filter'
  | 'globals'
  | 'grep'
  | 'include'
  | 'inspectBrk'
  | 'isolation'
  | 'jobs'
  | 'list'
  | 'listeners'
  | 'mockVerbosity'
  | 'parallelRepeats'
  | 'passWithNoTests'
  | 'preload'
  | 'printTime'
  | 'recreateEnvironments'
  | 'repeat'
  | 'reporters'
  | 'retries'
  | 'seed'
  | 'shard'
  | 'shardBy'
  | 'stackTraceDepth'
  | 'style'
  | 'throwOnFailure'
  | 'timeout'
  | 'timings'
  | 'watch';

/** One half of GoogleTest's sharding pair, with the flag or variable that gave it. */
export interface ShardNumber {
  value: number;
  source: string;
}

/** What one source says: the flags, the variables or the config file. Paths are still as written. */
export interface Options extends Partial<Pick<Settings, Unchanged>> {
  help?: boolean;
  version?: boolean;
  config?: string;
  flagFile?: string;
  allowOnly?: boolean;
  shuffle?: boolean;
  color?: boolean | 'auto';
  outputs?: OutputRequest[];
  gtestOutputs?: OutputRequest[];
  gtestList?: boolean;
  /** The filter came by GoogleTest's protocol, in which it may select nothing. */
  gtestFilter?: boolean;
  shardIndex?: ShardNumber;
  totalShards?: ShardNumber;
  failIfNoTestSelected?: boolean;
  failIfNoTestLinked?: boolean;
}
