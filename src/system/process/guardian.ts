// A new program, unlike a fork, would live on if the process that started it were killed. A shell that waits on a pipe
// from that process costs next to nothing, and sees the pipe close however it ends.
import type { Socket } from 'node:net';
import { existsSync } from '../node/originals.js';
import { signalProcess } from './signals.js';
import { SHELL } from './through-shell.js';

const SIGKILL = 9;
const SCRIPT = 'read word; kill -s KILL -- "-$1"; rm -rf -- "$2"';

/** If this process ends first, the group that `pid` leads is killed, and `folder` removed. Gives the way to call that off. */
export function guardGroup(pid: number, folder: string): () => void {
  if (!(pid > 1) || process.platform === 'win32' || !existsSync(SHELL)) return () => {};
  const guardian = process
    .getBuiltinModule('node:child_process')
    .spawn(SHELL, ['-c', SCRIPT, 'sh', `${pid}`, folder], {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
      cwd: '/',
    });
  guardian.on('error', () => {}).unref();
  (guardian.stdin as Socket | null)?.unref();
  return () => {
    if (guardian.exitCode === null && guardian.signalCode === null) signalProcess(guardian.pid ?? 0, SIGKILL);
  };
}
