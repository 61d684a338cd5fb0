import type { Settings } from './settings.js';
import type { OutputRequest } from './values.js';

/** The settings that are worked out from the options, and not given as they are. */
type Derived =
  'root' | 'configFile' | 'projects' | 'mocha' | 'paths' | 'outputs' | 'color' | 'passWithEmptySelection';
type FromVariables = 'tmpRoot' | 'testEnv' | 'shardStatusFile' | 'prematureExitFile' | 'warningsFile';

/** One half of GoogleTest's sharding pair, with the flag or variable that gave it. */
export interface ShardNumber {
  value: number;
  source: string;
}

/** What one source says: the flags, the variables or the config file. Paths are still as written. */
export interface Options extends Partial<Omit<Settings, Derived | FromVariables | 'rerunFlags'>> {
  projects?: string[];
  mocha?: boolean;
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
  failIfNoTestLinked?: boolean;
}

/** The first layer to give a setting wins. */
export function mergeOptions(layers: Options[]): Options {
  const entries = layers.toReversed().flatMap((layer) => Object.entries(layer));
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
