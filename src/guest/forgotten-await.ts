// Another runner knows nothing of an assertion that its test forgot to await, and may have ended by the time that it
// fails. So the runner is made to wait, where it has a way to.
import { writeSync } from 'node:fs';

interface VitestWorker {
  current?: { type: string; onFinished?: (() => unknown)[] };
}

type JestHandler = (event: { name: string; test?: { errors: unknown[] } }) => unknown;

const JEST_HANDLERS = Symbol.for('EVENT_HANDLERS');

function waitInVitest(verdict: () => unknown): void {
  const test = (Reflect.get(globalThis, '__vitest_worker__') as VitestWorker | undefined)?.current;
  if (test?.type === 'test') test.onFinished = [...(test.onFinished ?? []), verdict];
}

const awaitedByJest: (() => unknown)[] = [];

const jestHandler: JestHandler = ({ name, test }) => {
  if (name !== 'test_done') return undefined;
  const collect = async (verdict: () => unknown): Promise<void> => {
    try {
      await verdict();
    } catch (error) {
      test?.errors.push(error);
    }
  };
  return Promise.all(awaitedByJest.splice(0).map(collect));
};

function waitInJest(verdict: () => unknown): void {
  const handlers: JestHandler[] | undefined = Reflect.get(globalThis, JEST_HANDLERS);
  if (!handlers) return;
  // It goes first, since the others report the test.
  if (!handlers.includes(jestHandler)) handlers.unshift(jestHandler);
  awaitedByJest.push(verdict);
}

/** mocha lets the process run on after its last test, but no longer listens. */
function failAtExit(error: unknown, isAwaited: () => boolean): void {
  if (isAwaited()) return;
  process.on('exit', () => {
    if (isAwaited()) return;
    writeSync(2, `An assertion was not awaited, and failed:\n${(error as Error)?.stack ?? error}\n`);
    process.exitCode ||= 1;
  });
}

/** `given` is the promise that the test got for `work`. Awaiting it here also keeps it from being an unhandled one. */
export function keepVerdict(work: Promise<unknown>, given: Promise<unknown> & { awaited: boolean }): void {
  const isAwaited = (): boolean => given.awaited;
  const verdict = (): unknown => (isAwaited() ? undefined : given);
  waitInVitest(verdict);
  waitInJest(verdict);
  work.catch((error: unknown) => failAtExit(error, isAwaited));
}
