import type { Part } from '../../common/protocol/results.js';
import type { DeathResult } from './types.js';

/** What a function statement's child tells its parent, through a journal of its own. */
export type StatementRecord =
  | { type: 'reached' }
  /** How much of each stream a replay wrote before the statement, and could not take back. */
  | { type: 'earlierOutput'; bytes: { stdout: number; stderr: number } }
  /** A replay did not come to the statement. */
  | { type: 'missed'; reason: string }
  /** The child ended itself, as the words after "Result:" say. */
  | { type: 'stopped'; problem: string }
  | { type: 'part'; part: Part }
  | { type: 'warning'; message: string }
  | { type: 'property'; name: string; value: string }
  /** Without a description, what was thrown only unwound a failure that is already recorded. */
  | { type: 'threw'; description?: string | undefined }
  /** It ran out of work. */
  | { type: 'drained'; hasExitCode: boolean };

/** Everything that the verdict depends on. Plain data, so that a replay can be told it. */
export interface Ending extends DeathResult {
  records: StatementRecord[];
  /** Why the status says nothing about the statement, as the words after "Result:". */
  problem?: string | undefined;
  /** `interact` sent a signal or input in time for the child to get it. */
  prompted?: boolean;
}

export function cannotStart(reason: string): Ending {
  const problem = `could not be started: ${reason}`;
  return { code: null, signal: null, stdout: '', stderr: '', records: [], problem };
}
