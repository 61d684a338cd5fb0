// Our own runner replays a test whose process holds a connection or a thread. Another runner's process always holds some
// of its own. So a fork gets a decoy in place of each such descriptor: a socket that leads only to us. A statement that
// leaves them alone runs as usual. One that uses any is stopped, whatever it would have done next, and a replay follows.
import { readlinkSync } from 'node:fs';
import { addon } from '../../system/native/addon.js';
import { channelDescriptor } from '../../system/node/channel.js';
import { closeSync, readSync } from '../../system/node/originals.js';
import { ownDescriptors } from '../../system/process/hazards.js';

const COMPLAINTS = {
  channel: "used the channel to the runner's own process.",
  thread:
    'needed a thread that only the test has: a Worker, or the loader that tsx uses for import() and require(). ' +
    'Import the module before the assertion, or start the Worker in the statement.',
  connection:
    'used a connection or pipe that the test had open, and a fork cannot share one. Open it in the statement.',
};

type Kind = keyof typeof COMPLAINTS;

interface Decoy {
  kind: Kind;
  replaces: number[];
  childsEnd: number;
  ourEnd: number;
}

function kindOf(fd: number): Kind | undefined {
  const target = readlinkSync(`/proc/self/fd/${fd}`);
  // A thread's event loop is woken through one of these.
  if (target.includes('[eventfd]')) return 'thread';
  if (!/^(socket|pipe):/.test(target)) return undefined;
  return fd === channelDescriptor() ? 'channel' : 'connection';
}

/** While we hold both ends open, even the end of the stream shows that the child has called `shutdown`. */
function wasUsed({ ourEnd }: Decoy): boolean {
  try {
    readSync(ourEnd, Buffer.alloc(1));
    return true;
  } catch {
    // EAGAIN: nothing has come.
    return false;
  }
}

export class Decoys {
  private readonly decoys: Decoy[] = [];

  /** Call it just before the fork. */
  lay(): void {
    const handles = addon().handles();
    const isListening = (fd: number): boolean =>
      handles.some(([type, id, listens]) => listens && type !== 'udp' && id === fd);
    const shared = addon()
      .unsafeDescriptors()
      .filter((fd) => !ownDescriptors.has(fd) && !isListening(fd));
    for (const kind of new Set(shared.map(kindOf))) {
      if (!kind) continue;
      const replaces = shared.filter((fd) => kindOf(fd) === kind);
      const [childsEnd, ourEnd] = addon().socketPair();
      ownDescriptors.add(childsEnd).add(ourEnd);
      this.decoys.push({ kind, replaces, childsEnd, ourEnd });
    }
  }

  /** In the child. */
  putInPlace(): void {
    for (const { replaces, childsEnd } of this.decoys)
      for (const fd of replaces) addon().replace(childsEnd, fd);
  }

  /** What the statement has done that it may not, as the words after "Result:". */
  findMisuse(): string | undefined {
    const used = this.decoys.find(wasUsed);
    return used && COMPLAINTS[used.kind];
  }

  close(): void {
    for (const fd of this.decoys.flatMap(({ childsEnd, ourEnd }) => [childsEnd, ourEnd])) {
      ownDescriptors.delete(fd);
      closeSync(fd);
    }
  }
}
