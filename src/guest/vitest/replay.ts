// A replay is a vitest worker. We stand in for the main process, and send it the two messages that start a file.
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Replay } from '../runner.js';
import { storeCompiledCode, useCompileCache } from '../shared/compile-cache.js';
import { withSlashes } from '../shared/origins.js';
import { Progress } from '../shared/progress.js';
import { surroundings } from '../shared/surroundings.js';
import { addMatchersToEachFile } from './add-matchers.js';
import { connectToRelay } from './relay.js';
import { before, POOL_NAME, TASKS, type Task, type TestRunnerClass, type Worker } from './worker.js';

export interface Run {
  /** vitest's dist folder. */
  home: string;
  hasPlugin: boolean;
  /** V8 counts less exactly in code that has come from a cache. */
  collectsCoverage: boolean;
  start: object;
  run: { workerId: number };
}

interface WorkerModule {
  init(worker: object): void;
  runBaseTests(method: 'run', state: unknown, traces: unknown): unknown;
  setupEnvironment: unknown;
}

/** Either the answer to one of ours, which has a `type`, or a call of the method `m` with the id `i`. */
type Message = { type?: string; error?: unknown; m: string; a: unknown[]; i?: string };

function findHome({ filepath }: Worker): string {
  const program = surroundings.argv[1] ?? '';
  if (withSlashes(program).includes('/vitest/dist/workers/')) return dirname(dirname(program));
  return join(dirname(createRequire(filepath).resolve('vitest/package.json')), 'dist');
}

export function describeRun(worker: Worker): Run {
  const { config, ctx, filepath, providedContext } = worker;
  const fresh = {
    ...config,
    // The worker has put modules of the user's in these places, and a new one will do so again.
    snapshotOptions: { ...config.snapshotOptions, snapshotEnvironment: undefined },
    diffOptions: undefined,
    _diffOptions: undefined,
    bail: 0,
    inspector: { enabled: false },
  };
  const files = ctx.files.filter((file) => file.filepath === filepath);
  return {
    home: findHome(worker),
    hasPlugin: ctx.pool === POOL_NAME,
    collectsCoverage: config.coverage?.enabled === true,
    start: { environment: ctx.environment, config: fresh, pool: 'forks' },
    run: { files, providedContext, workerId: ctx.workerId } as Run['run'],
  };
}

function steer(Runner: TestRunnerClass, progress: Progress<Task>): void {
  function skipUnlessNeeded(task: Task): void {
    if (!progress.needs(task)) task.mode = 'skip';
  }
  function noteFailures({ result }: Task): void {
    for (const error of result?.errors ?? []) progress.noteFailure(error);
  }
  before(Runner, 'onBeforeRunTask', skipUnlessNeeded);
  before(Runner, 'onBeforeRunSuite', (suite) => {
    noteFailures(suite);
    skipUnlessNeeded(suite);
    return suite === suite.file && suite.result?.errors?.length ? progress.end() : undefined;
  });
  before(Runner, 'onAfterRunTask', noteFailures);
  before(Runner, 'onAfterRunSuite', (suite) => {
    noteFailures(suite);
    return suite === suite.file ? progress.end() : undefined;
  });
}

export async function replay(plan: Replay<Run>, relayAddress = ''): Promise<void> {
  const { home, hasPlugin, collectsCoverage, start, run } = plan.run;
  if (!collectsCoverage) useCompileCache();
  const load = (name: string): Promise<unknown> => import(pathToFileURL(join(home, name)).href);
  const { init, runBaseTests, setupEnvironment } = (await load('worker.js')) as WorkerModule;
  const progress = new Progress(TASKS, plan);
  const { TestRunner } = (await load('index.js')) as { TestRunner: TestRunnerClass };
  steer(TestRunner, progress);
  before(TestRunner, 'onBeforeRunSuite', storeCompiledCode);
  if (hasPlugin) addMatchersToEachFile(TestRunner);
  const call = connectToRelay(relayAddress);
  const toWorker = new EventEmitter();
  const tell = (message: object): boolean => toWorker.emit('message', message);
  const request = (type: string, rest: object): boolean =>
    tell({ __vitest_worker_request__: true, type, ...rest });
  function hear({ type, error, m: method, a: args, i }: Message): void {
    if (error) progress.noteFailure(error);
    if (type === 'started' && !error) request('run', { context: run });
    else if (type) progress.end();
    else
      call(method, args).then(
        (r) => tell({ t: 's', i, r }),
        (e) => tell({ t: 's', i, e }),
      );
  }
  init({
    on: (listener: () => void) => toWorker.on('message', listener),
    off: (listener: () => void) => toWorker.off('message', listener),
    post: hear,
    runTests: (state: unknown, traces: unknown) => runBaseTests('run', state, traces),
    setup: setupEnvironment,
  });
  const { VITEST_POOL_ID: poolId } = process.env;
  request('start', { poolId, workerId: run.workerId, options: {}, traces: {}, context: start });
}
