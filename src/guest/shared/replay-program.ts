// How to start a replay of another runner's test.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Program } from '../../common/protocol/tasks.js';
import { nodeWith } from '../../system/process/spawn.js';
import type { Replay } from '../runner.js';
import { surroundings } from './surroundings.js';

export interface Instructions extends Omit<Replay<unknown>, 'miss'> {
  runner: string;
  argv: string[];
  relayAddress: string | undefined;
  /** For the death module. */
  statement: unknown;
}

/** A replay removes it at once. If it is still there, a flag such as --eval has run the tests in place of the replay. */
export const STARTING_VARIABLE = 'DEATHTEST_STARTS_REPLAY';

/** These would open the debugger's port a second time, or have Node run or watch our file as a test. */
const UNWANTED_FLAG = /^--(inspect(-brk|-wait)?(=.*)?|test|watch)$/;

export function replayProgram(path: string, instructions: Omit<Instructions, 'argv'>): Program {
  const { env, cwd, argv, execArgv } = surroundings;
  if (STARTING_VARIABLE in env) throw new Error("Node's flags have run the tests in place of a replay.");
  writeFileSync(path, process.getBuiltinModule('node:v8').serialize({ ...instructions, argv }));
  const flags = execArgv.filter((flag) => !UNWANTED_FLAG.test(flag));
  return {
    ...nodeWith([...flags, join(__dirname, 'replay.cjs'), path]),
    env: { ...env, [STARTING_VARIABLE]: '1' },
    cwd,
  };
}
