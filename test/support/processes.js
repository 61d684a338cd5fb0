import { readFileSync } from 'node:fs';

/** A zombie does not count: whether an orphan is reaped is up to the machine's init. */
export function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${Number(pid)}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
