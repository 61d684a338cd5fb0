// In the child: sends what is printed to the statement's own stdout and stderr, past the runner's capture.

import { isRunners } from '../../guest/runners.js';
import { addon } from '../native/addon.js';

type Members = Record<string, unknown>;
export type Stream = NodeJS.WriteStream & { _handle?: { fd: number } };

const GOES_TO_STDERR = ['error', 'warn', 'assert'];

/** Loggers keep the streams that were there when they loaded. `fd` is the one that the stream stands for. */
export function restoreStream(stream: Stream, fd: number): void {
  if (Object.hasOwn(stream, 'write') && isRunners(stream.write)) Reflect.deleteProperty(stream, 'write');
  // libuv opens a terminal anew, under another number.
  const own = stream._handle?.fd ?? fd;
  if (own > 2) addon().replace(fd, own);
}

/** The console is changed in place, since code may have kept it, or one of its methods. */
export function restoreConsole(seen: Console): void {
  const { stdout, stderr } = process;
  const members = seen as unknown as Members;
  const plain = new (process.getBuiltinModule('node:console').Console)(stdout, stderr) as unknown as Members;
  for (const name of Object.keys(plain)) if (isRunners(members[name])) members[name] = plain[name];
  Object.assign(seen, { _stdout: stdout, _stderr: stderr });
  // The methods of jest's consoles all end in these two.
  const log = (type: string, text: string): boolean =>
    (GOES_TO_STDERR.includes(type) ? stderr : stdout).write(`${text}\n`);
  for (const name of ['_log', '_logError']) if (isRunners(members[name])) members[name] = log;
}
