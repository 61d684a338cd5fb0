// `deathtest/jest`: a runner for jest's option of that name. It hands each file to a process of a pool of ours.
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { describeLostCoverage, Restarts } from '../../crashes/restarts.js';
import { spinLimit } from '../../crashes/spin-limit.js';
import { Workplace } from '../../crashes/workplace.js';
import { findLoadedFile, withSlashes } from '../../shared/origins.js';
import { contextForWorker } from '../test-worker.js';
import type { GlobalConfig, JestFiles, TestFile, Watcher } from './main-process.js';
import { Seat } from './seat.js';

type Listener = (args: unknown[]) => unknown;

function refuseSettings(globalConfig: GlobalConfig, tests: TestFile[]): void {
  const refuse = (setting: string, reason: string): never => {
    throw new Error(
      `The runner deathtest/jest cannot honour ${setting}, since ${reason}. Remove one of the two.`,
    );
  };
  if (globalConfig.detectOpenHandles)
    refuse('detectOpenHandles', "that sees only jest's own process, where no test runs");
  if (globalConfig.workerThreads) refuse('workerThreads', 'a crash in a thread would end the whole run');
  const other = tests.find(
    ({ context }) => !withSlashes(context.config.testRunner).includes('/jest-circus/'),
  );
  if (other)
    refuse(`testRunner: ${other.context.config.testRunner}`, "it follows tests by jest-circus's events");
  spinLimit();
}

/** The project may have no way to these packages, but the part of jest that has loaded us does. */
function findJest(): JestFiles & { hasColours: boolean } {
  const core = findLoadedFile(/\/@jest\/core\/build\/(index|jest)\.js$/);
  if (!core)
    throw new Error(
      'deathtest/jest is a value for the option "runner" of jest 29 or later, and @jest/core has not loaded it.',
    );
  const load = createRequire(core);
  return {
    workerFile: join(dirname(load.resolve('jest-runner')), 'testWorker.js'),
    runtimeFile: load.resolve('jest-runtime'),
    hasColours: load('chalk').level > 0,
  };
}

export default class DeathtestRunner {
  readonly supportsEventEmitters = true;
  private readonly listeners = new Map<string, Set<Listener>>();

  constructor(
    private readonly globalConfig: GlobalConfig,
    private readonly context: Record<string, unknown>,
  ) {}

  on(name: string, listener: Listener): () => void {
    this.listeners.set(name, (this.listeners.get(name) ?? new Set()).add(listener));
    return () => this.listeners.get(name)?.delete(listener);
  }

  /** With `serial`, jest's own runner would run the files in this process. Here they get one worker. */
  async runTests(tests: TestFile[], watcher: Watcher, { serial }: { serial: boolean }): Promise<void> {
    refuseSettings(this.globalConfig, tests);
    const { hasColours, ...jestFiles } = findJest();
    const workplace = new Workplace();
    const shared = { ...jestFiles, globalConfig: this.globalConfig, context: contextForWorker(this.context) };
    const count = Math.min(serial ? 1 : this.globalConfig.maxWorkers, tests.length);
    const emit = (name: string, args: unknown[]): Promise<unknown> => this.emit(name, args);
    const seats = Array.from(
      { length: count },
      (_, index) => new Seat({ id: index + 1, workplace, shared, hasColours, emit }),
    );
    const waiting = [...tests];
    watcher.on('change', () => watcher.isInterrupted() && seats.map((seat) => seat.kill()));
    const work = async (seat: Seat): Promise<void> => {
      for (let test = waiting.shift(); test && !watcher.isInterrupted(); test = waiting.shift())
        await this.runFile(test, seat, watcher);
      await seat.dismiss();
    };
    try {
      await Promise.all(seats.map(work));
    } finally {
      await Promise.all(seats.map((seat) => seat.kill()));
      workplace.close();
    }
  }

  private emit(name: string, args: unknown[]): Promise<unknown> {
    return Promise.all([...(this.listeners.get(name) ?? [])].map((listener) => listener(args)));
  }

  private async runFile(test: TestFile, seat: Seat, watcher: Watcher): Promise<unknown> {
    const name = relative(this.globalConfig.rootDir, test.path);
    const restarts = new Restarts();
    await this.emit('test-file-start', [test]);
    for (;;) {
      const wasUsed = seat.isUsed;
      const outcome = await seat.run(test, restarts.past);
      if (watcher.isInterrupted()) return undefined;
      if ('json' in outcome)
        return this.emit(outcome.hasResult ? 'test-file-success' : 'test-file-failure', [
          test,
          JSON.parse(outcome.json),
        ]);
      // Work that an earlier file has left behind may be the cause, so jest too would try a new process.
      if (outcome.phase === 'load' && wasUsed) {
        process.stderr.write(`deathtest: ${name} is tried again in a new process. ${outcome.message}\n`);
        continue;
      }
      if (this.globalConfig.collectCoverage) process.stderr.write(describeLostCoverage(name));
      if (outcome.phase !== 'load' && restarts.mayFollow(outcome)) continue;
      const message = [...new Set([...restarts.past.crashes, outcome])]
        .map((crash) => crash.message)
        .join('\n\n');
      return this.emit('test-file-failure', [test, { type: 'Error', message, stack: '' }]);
    }
  }
}
