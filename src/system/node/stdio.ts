// process.stdin, stdout and stderr, and the console that writes to them.
import { handleOf } from './handles.js';
import { internalBinding } from './internals.js';
import { defineProperty, withOriginals } from './originals.js';
import { isProcessImported, updateProcessExport } from './process-object.js';

type Members = Record<string, unknown>;

const currentStderr = Object.getOwnPropertyDescriptor(process, 'stderr')?.get;

interface InputHandle {
  setBlocking(blocks: boolean): void;
  readStart(): number;
}

/**
 * To import node:process makes the stream of standard input, which switches its descriptor to not waiting. A program that
 * only calls `readSync(0)` would never have made one.
 */
export function blockUntilRead(): void {
  const handle = (isProcessImported() ? handleOf(process.stdin) : undefined) as InputHandle | undefined;
  if (!handle?.setBlocking) return;
  handle.setBlocking(true);
  handle.readStart = () => {
    Reflect.deleteProperty(handle, 'readStart');
    handle.setBlocking(false);
    return handle.readStart();
  };
}

/** Node keeps the stream that it made for a descriptor's first kind. This has it make new ones, and gives whether it did. */
export function renewStreams(which: 'stdin' | 'all'): boolean {
  const kept =
    which === 'all' ? [] : (['stdout', 'stderr'] as const).map((name) => [name, process[name]] as const);
  const before = currentStderr?.();
  internalBinding<{ resetStdioForTesting?(): void }>('process_methods').resetStdioForTesting?.();
  for (const [name, value] of kept) defineProperty(process, name, { value, configurable: true });
  for (const name of ['stdin', 'stdout', 'stderr'] as const) updateProcessExport(name);
  blockUntilRead();
  if (which === 'all') pointAtStdio(console);
  return !currentStderr || currentStderr() !== before;
}

const pointAtStdio = (seen: Console): unknown =>
  Object.assign(seen, { _stdout: process.stdout, _stderr: process.stderr });

/** Until the function that it gives is called, to ask the console for its streams does not make Node load and open any. */
export function maskConsoleStreams(): () => void {
  const { _stdout, _stderr } = Object.getOwnPropertyDescriptors(console);
  if (!_stdout?.configurable || !_stderr?.configurable) return () => {};
  Object.defineProperties(console, { _stdout: { value: {} }, _stderr: { value: {} } });
  return () => Object.defineProperties(console, { _stdout, _stderr });
}

/**
 * Takes off what `isForeign` knows. The console is changed in place, since code may have kept it, or one of its methods.
 * With `'auto'` for its colours, Node decides by the stream and by the variables.
 */
export function restoreConsole(
  seen: Console,
  isForeign: (value: unknown) => boolean,
  colorMode: 'auto' | false,
): void {
  const members = seen as unknown as Members;
  const { Console } = process.getBuiltinModule('node:console');
  const plain = new Console({ stdout: process.stdout, stderr: process.stderr, colorMode });
  for (const [name, method] of Object.entries(plain)) if (isForeign(members[name])) members[name] = method;
  const modeKey = Object.getOwnPropertySymbols(seen).find(({ description }) => description === 'kColorMode');
  if (modeKey) Reflect.set(seen, modeKey, colorMode);
  pointAtStdio(seen);
}

/** Whether something has begun to read standard input. */
export function isStdinRead(): boolean {
  const { fd, readableFlowing } = withOriginals(() => process.stdin);
  return fd === 0 && readableFlowing !== null;
}

export function restoreWrite(stream: NodeJS.WriteStream, isForeign: (value: unknown) => boolean): void {
  if (Object.hasOwn(stream, 'write') && isForeign(stream.write)) Reflect.deleteProperty(stream, 'write');
}

/** Drops what is written to stdout and stderr until `action` has settled. */
export async function withoutOutput<T>(action: () => Promise<T>): Promise<T> {
  const originals = [process.stdout, process.stderr].map((stream) => ({ stream, write: stream.write }));
  for (const { stream } of originals) {
    stream.write = (...args: unknown[]): boolean => {
      const callback = args.at(-1);
      if (typeof callback === 'function') process.nextTick(callback);
      return true;
    };
  }
  try {
    return await action();
  } finally {
    // Node prints a warning one tick after it is raised.
    await new Promise(setImmediate);
    for (const { stream, write } of originals) stream.write = write;
  }
}

/** Has `listener` hear what a console writes, unless that goes straight to stdout or stderr. */
export function tapConsole(seen: Console, listener: (text: string) => void): void {
  const { _stdout, _stderr } = seen as unknown as Record<string, NodeJS.WriteStream | undefined>;
  for (const stream of [_stdout, _stderr]) {
    if (!stream || stream === process.stdout || stream === process.stderr) continue;
    const { write } = stream;
    stream.write = (...args: unknown[]): boolean => {
      listener(`${args[0]}`);
      return Reflect.apply(write, stream, args);
    };
  }
}
