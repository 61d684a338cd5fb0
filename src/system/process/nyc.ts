// nyc saves a process's counts as it exits, in a file that it names when the process starts. All the forks of one worker
// would share that file, and only the last would count. So each fork saves its counts in a file of its own.
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { now } from '../../common/protocol/clock.js';
import { withOriginals } from '../node/originals.js';
import { isInFork, ownPid } from './fork.js';

const { NYC_CONFIG } = process.env;

export function saveCountsForNyc(): void {
  const counts = (globalThis as { __coverage__?: object }).__coverage__;
  if (!NYC_CONFIG || !counts || !isInFork()) return;
  withOriginals(() => {
    const { cwd, tempDir, tempDirectory } = JSON.parse(NYC_CONFIG);
    const folder = resolve(cwd, tempDirectory ?? tempDir ?? '.nyc_output');
    writeFileSync(join(folder, `fork-${ownPid}-${now()}.json`), JSON.stringify(counts));
  });
}
