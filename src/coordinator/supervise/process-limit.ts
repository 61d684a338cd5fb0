// Linux limits how many processes and threads a user has. A Node that meets that limit as it starts aborts, or waits
// for ever for a thread that never came, deaf to the end of its parent. So none is started without room.
import { readdirSync, readFileSync } from 'node:fs';

/** What Node has once it has started. */
const THREADS_OF_NODE = 7;
/** A worker is of no use without a process to run a test in. */
const NEEDED = 2 * THREADS_OF_NODE;
/** With less room than this, a test's processes may well have met the limit. */
const TIGHT = 3 * THREADS_OF_NODE;
/** CAP_SYS_ADMIN and CAP_SYS_RESOURCE lift the limit. */
const EXEMPTING = (1 << 21) | (1 << 24);

/** Empty where there is no /proc, or once the process has gone. */
function read(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

const field = (status: string, name: string): string =>
  new RegExp(`^${name}:\\s*(\\S+)`, 'm').exec(status)?.[1] ?? '';

function threadsInUse(): number {
  let total = 0;
  for (const pid of readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
    const status = read(`${pid}/status`);
    if (field(status, 'Uid') !== `${process.getuid?.()}`) continue;
    // A worker that is still starting has yet to take its share. The guardian is only a shell.
    const isWorker = field(status, 'PPid') === `${process.pid}` && field(status, 'Name') !== 'sh';
    total += Math.max(Number(field(status, 'Threads')), isWorker ? THREADS_OF_NODE : 1);
  }
  return total;
}

function limitWithin(room: number): string | undefined {
  if (process.platform !== 'linux' || process.getuid?.() === 0) return undefined;
  const limit = Number(/^Max processes +(\d+)/m.exec(read('self/limits'))?.[1] ?? Number.POSITIVE_INFINITY);
  // The machine's total is quick to learn, and nearly always settles it.
  if (limit - Number(/\/(\d+)/.exec(read('loadavg'))?.[1] ?? 0) >= 2 * room) return undefined;
  if (Number.parseInt(field(read('self/status'), 'CapEff').slice(-8), 16) & EXEMPTING) return undefined;
  const used = threadsInUse();
  if (limit - used >= room) return undefined;
  return `the user's limit of ${limit} processes and threads (ulimit -u), of which ${used} are in use`;
}

export function requireRoomForWorker(): void {
  const limit = limitWithin(NEEDED);
  if (limit) throw Object.assign(new Error(`it needs ${NEEDED} threads under ${limit}`), { code: 'EAGAIN' });
}

/** For a run that has failed. */
export function noteOnProcessLimit(): string | undefined {
  const limit = limitWithin(TIGHT);
  return (
    limit && `There is little room under ${limit}. If a process could not start, raise it or lower --jobs.`
  );
}
