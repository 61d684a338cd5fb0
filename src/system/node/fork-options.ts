import type { ChildProcess, ForkOptions } from 'node:child_process';
import { withStub } from './probes/part.js';

/** For a library that starts one child with `fork`, and has no way to take these options or to hand out the child. */
export function withForkOptions<Made>(
  added: ForkOptions,
  make: () => Made,
): { made: Made; child: ChildProcess } {
  const builtin = process.getBuiltinModule('node:child_process');
  const { fork } = builtin;
  let child: ChildProcess | undefined;
  function forkWithOptions(file: string, args: string[], options: ForkOptions): ChildProcess {
    child = fork(file, args, { ...options, ...added });
    return child;
  }
  const made = withStub(builtin, 'fork', forkWithOptions, make);
  if (!child) throw new Error('No process was started.');
  return { made, child };
}
