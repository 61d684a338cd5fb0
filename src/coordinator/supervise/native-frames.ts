// Puts names and lines to the addresses at which native code was stopped.
import { spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import type { NativeFrame } from '../../common/protocol/journal.js';

/** No deadline is enforced meanwhile. */
const LOOK_UP_MS = 2000;

const hex = (offset: number): string => `0x${offset.toString(16)}`;

/** Two lines for each frame, its function and its place, with `??` for what is not known. None without binutils. */
function lookUp(library: string, frames: NativeFrame[]): string[] {
  const args = ['--functions', '--demangle', `--exe=${library}`, ...frames.map(({ offset }) => hex(offset))];
  // With that variable set, it would ask a server for the symbols that the file lacks.
  const env = { ...process.env, DEBUGINFOD_URLS: '' };
  const options = { encoding: 'utf8', timeout: LOOK_UP_MS, killSignal: 'SIGKILL', env } as const;
  const { status, stdout } = spawnSync('addr2line', args, options);
  return status === 0 ? stdout.split('\n') : [];
}

function describeFrame({ library, symbol, offset, isUsers }: NativeFrame, found: string[] = []): string {
  const [name = '??', source = ''] = found;
  const place =
    /^[^?].*:[1-9]\d*/.exec(source)?.[0] ?? `${isUsers ? library : basename(library)}+${hex(offset)}`;
  const known = name === '??' ? symbol : name;
  return known ? `${known} (${place})` : place;
}

/** In the form of `Part.stack`. Only the user's libraries are looked up, since Node's own file is large. */
export function describeNativeFrames(frames: NativeFrame[]): string[] {
  const found = new Map<NativeFrame, string[]>();
  for (const library of new Set(frames.filter(({ isUsers }) => isUsers).map((frame) => frame.library))) {
    const within = frames.filter((frame) => frame.library === library);
    const lines = lookUp(library, within);
    for (const [index, frame] of within.entries()) found.set(frame, lines.slice(2 * index, 2 * index + 2));
  }
  return frames.map((frame) => describeFrame(frame, found.get(frame)));
}
