import { addon } from '../native/addon.js';
import { closeSync, openSync } from '../node/originals.js';

/** Opens `path` on each of the descriptors 0 to 2 that a test has closed, so that no other file lands there. */
export function fillStandardDescriptors(path = process.platform === 'win32' ? 'NUL' : '/dev/null'): void {
  let fd = 0;
  while (fd <= 2) fd = openSync(path, 'a');
  closeSync(fd);
}

export function emptyStdin(): void {
  const nothing = openSync('/dev/null', 'r');
  addon().redirect(nothing, 0);
  closeSync(nothing);
}

export function sendOutputTo(fd: number): void {
  addon().redirect(fd, 1);
  addon().redirect(fd, 2);
}
