// A replay in another runner: a new process, which starts only the part of that runner that runs one file. The runner's
// command, config file, global set-up and reporters stay out of it.
import { readFileSync } from 'node:fs';
import { deserialize } from 'node:v8';
import { armReplay, missStatement } from '../library/death/replay.js';
import { poseAs } from '../system/node/process-object.js';
import type { Replay } from './runner.js';
import { RUNNERS } from './runners.js';
import { type Instructions, STARTING_VARIABLE } from './shared/replay-program.js';

export function start(instructionsFile: string): void {
  const { runner, argv, relayAddress, statement, ...plan }: Instructions = deserialize(
    readFileSync(instructionsFile),
  );
  delete process.env[STARTING_VARIABLE];
  poseAs(argv);
  armReplay(statement);
  RUNNERS.find(({ name }) => name === runner)
    ?.replay({ ...plan, miss: missStatement } as Replay<never>, relayAddress)
    .catch((error) => {
      process.stderr.write(`${error?.stack ?? error}\n`);
      return missStatement(`${runner} could not run the file`);
    });
}
