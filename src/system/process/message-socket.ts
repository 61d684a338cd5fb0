// Values between two processes on a local socket, each behind its length.
import type { Socket } from 'node:net';

const HEAD_BYTES = 4;
const { getBuiltinModule } = process;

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
