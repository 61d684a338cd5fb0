// Values between two processes on a local socket, each behind its length.
import type { Socket } from 'node:net';

const HEAD_BYTES = 4;
const DRAIN_MS = 200;
const { getBuiltinModule } = process;

/** A socket's path has to be short, 104 bytes on macOS, and a longer one is cut without a word. */
const LONGEST_PATH_BYTES = 100;

/** The address that belongs to a path in a private folder, which nothing else starts with. */
export function addressFor(base: string): string {
  const path = `${base}.s`;
  if (process.platform !== 'win32' && Buffer.byteLength(path) <= LONGEST_PATH_BYTES) return path;
  const name = `deathtest-${getBuiltinModule('node:crypto').createHash('sha256').update(base).digest('hex').slice(0, 32)}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `/tmp/${name}`;
}

type Listener<Heard, Said> = (message: Heard, socket: MessageSocket<Heard, Said>) => unknown;

export class MessageSocket<Heard, Said> {
  private chunks: Buffer[] = [];
  private size = 0;
  private awaited = HEAD_BYTES;

  constructor(
    readonly socket: Socket,
    private readonly listener: Listener<Heard, Said>,
  ) {
    // The other process may die at any moment, and whoever started it hears of that.
    socket.on('error', () => {}).on('data', (chunk: Buffer) => this.receive(chunk));
  }

  static connect<Heard, Said>(address: string, listener: Listener<Heard, Said>): MessageSocket<Heard, Said> {
    return new MessageSocket(getBuiltinModule('node:net').connect(address), listener);
  }

  /** Gives the way to stop. */
  static serve<Heard, Said>(address: string, listener: Listener<Heard, Said>): Promise<() => void> {
    const clients = new Set<MessageSocket<Heard, Said>>();
    const server = getBuiltinModule('node:net').createServer((socket) =>
      clients.add(new MessageSocket(socket, listener)),
    );
    function close(): void {
      server.close();
      for (const { socket } of clients) socket.destroy();
    }
    return new Promise((resolve, reject) => server.on('error', reject).listen(address, () => resolve(close)));
  }

  send(message: Said): void {
    const body = getBuiltinModule('node:v8').serialize(message);
    const head = Buffer.alloc(HEAD_BYTES);
    head.writeUInt32BE(body.length);
    this.socket.write(Buffer.concat([head, body]));
  }

  /** For a socket whose other process has ended. One that that has started may still hold it open, so the wait is short. */
  whenDrained(): Promise<unknown> {
    if (this.socket.closed) return Promise.resolve();
    return new Promise((resolve) =>
      this.socket.once('close', resolve).setTimeout(DRAIN_MS, () => resolve(undefined)),
    );
  }

  /** Whether it keeps the process from running out of work. */
  keepsAlive(does: boolean): this {
    this.socket[does ? 'ref' : 'unref']();
    return this;
  }

  private receive(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.size += chunk.length;
    while (this.size >= this.awaited) {
      const bytes = this.chunks.length === 1 ? (this.chunks[0] as Buffer) : Buffer.concat(this.chunks);
      const end = HEAD_BYTES + bytes.readUInt32BE(0);
      const isWhole = bytes.length >= end;
      this.chunks = [isWhole ? bytes.subarray(end) : bytes];
      this.size -= isWhole ? end : 0;
      this.awaited = isWhole ? HEAD_BYTES : end;
      if (isWhole)
        this.listener(getBuiltinModule('node:v8').deserialize(bytes.subarray(HEAD_BYTES, end)), this);
    }
  }
}
