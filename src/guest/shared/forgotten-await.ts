// Another runner knows nothing of an assertion that its test forgot to await, and may have ended by the time that it
// fails. So the runner is made to wait, where it has a way to.
import { writeSync } from 'node:fs';
import { RUNNERS } from '../runners.js';

/** mocha lets the process run on after its last test, but no longer listens. */
function failAtExit(error: unknown, isAwaited: () => boolean): void {
  if (isAwaited()) return;
  process.on('exit', () => {
    if (isAwaited()) return;
    writeSync(2, `An assertion was not awaited, and failed:\n${(error as Error)?.stack ?? error}\n`);
    process.exitCode ||= 1;
  });
}

export function holdTest(verdict: () => unknown): void {
  for (const runner of RUNNERS) runner.holdTest?.(verdict);
}

/** `given` is the promise that the test got for `work`. Awaiting it here also keeps it from being an unhandled one. */
export function keepVerdict(work: Promise<unknown>, given: Promise<unknown> & { awaited: boolean }): void {
  const isAwaited = (): boolean => given.awaited;
  holdTest(() => (isAwaited() ? undefined : given));
  work.catch((error: unknown) => failAtExit(error, isAwaited));
}
