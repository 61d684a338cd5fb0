// What vitest takes for one worker. If its process dies, another takes its place, and vitest hears only of a failed test.
import { EventEmitter } from 'node:events';
import { relative } from 'node:path';
import { addressFor, MessageSocket } from '../../../system/process/message-socket.js';
import type { Crash } from '../../crashes/records.js';
import { describeLostCoverage, Restarts } from '../../crashes/restarts.js';
import { WorkerWatch } from '../../crashes/watch.js';
import type { Started } from '../../crashes/workplace.js';
import { POOL_NAME } from '../worker.js';
import type { Launcher } from './launcher.js';
import type { Briefing, Message, PoolOptions } from './main-process.js';
import { Repeats } from './repeats.js';

/** As long as vitest's own pool waits after SIGTERM. */
const STOP_GRACE_MS = 500;
const FOREIGN_RUNNER =
  "deathtest() cannot honour the setting runner, since that class does not extend vitest's TestRunner, or leaves out both its onCollectStart and its importFile.";

type Socket = MessageSocket<Message, Message | Briefing>;

export class ResumingWorker extends EventEmitter {
  readonly name = POOL_NAME;
  /** Has vitest pass compiled modules by file, as it does for its own processes. */
  readonly cacheFs = true;
  private readonly restarts = new Restarts();
  private readonly repeats = new Repeats();
  private current: { started: Started; watch: WorkerWatch } | undefined;
  private socket: Socket | undefined;
  private life: Promise<void> | undefined;
  /** vitest's requests that a new process has to get too. `run` is set until it has been answered. */
  private requests: { start?: Message; run?: Message | undefined; stop?: Message } = {};
  private hasStarted = false;
  private isCancelled = false;
  private isStopping = false;

  constructor(
    private readonly options: PoolOptions,
    private readonly launcher: Launcher,
    private readonly warm: boolean,
  ) {
    super();
  }

  deserialize(message: unknown): unknown {
    return message;
  }

  /** A process is started for the first request, since any failure to do so can then be its answer. */
  async start(): Promise<void> {}

  send(message: Message): void {
    const { type } = message;
    if (type === 'start' || type === 'stop') this.requests[type] = message;
    if (type === 'run' || type === 'collect') this.requests.run = message;
    this.isCancelled ||= message.m === 'onCancel';
    if (this.life) this.socket?.send(message);
    else if (type === 'stop') this.respond('stopped');
    else if (type) this.life = this.live();
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    this.current?.started.signal('SIGTERM');
    const timer = setTimeout(() => this.current?.started.signal('SIGKILL'), STOP_GRACE_MS);
    await this.life;
    clearTimeout(timer);
  }

  /** Runs one process after another, for as long as there is a file to go on with. */
  private async live(): Promise<void> {
    let failure: string;
    try {
      let crash: Crash;
      do crash = await this.runProcess();
      while (!this.isStopping && this.requests.run && this.restarts.mayFollow(crash));
      failure = crash.message;
    } catch (error) {
      failure = `deathtest could not start a process for the tests: ${(error as Error).message}`;
    }
    this.life = undefined;
    if (!this.isStopping) this.giveUp(Object.assign(new Error(failure), { stack: `Error: ${failure}` }));
  }

  private async runProcess(): Promise<Crash> {
    const { vitest } = this.options.project;
    const base = this.launcher.workplace.nextBase();
    const address = addressFor(base);
    const stopListening = await MessageSocket.serve<Message, Message | Briefing>(
      address,
      (message, socket) => (this.socket ? this.hear(message) : this.brief(socket)),
    );
    const watch = new WorkerWatch({
      base,
      stdout: vitest.logger.outputStream,
      stderr: vitest.logger.errorStream,
      onFact: (packed) => this.restarts.past.facts.push(packed),
      kill: () => this.current?.started.signal('SIGKILL'),
    });
    try {
      const outputs = watch.outputs.map(({ fd }) => fd);
      const started = await this.launcher.launch(
        this.options,
        { address, files: watch.files },
        outputs,
        this.warm,
      );
      this.current = { started, watch };
      if (this.isStopping) started.signal('SIGKILL');
      const status = await started.ended;
      // Its last messages may hold an error that no test has been blamed for.
      await this.socket?.whenDrained();
      const crash = watch.describeCrash(status);
      if (watch.file && !this.isStopping) this.goOnFrom(watch.file.id);
      return crash;
    } finally {
      this.current = this.socket = undefined;
      stopListening();
      watch.close();
    }
  }

  /** Without `isolate`, one request may be for several files. */
  private goOnFrom(file: string): void {
    const { run } = this.requests;
    const { config, logger } = this.options.project.vitest;
    if (config.coverage.enabled) logger.errorStream.write(describeLostCoverage(relative(config.root, file)));
    if (!run?.context) return;
    const files = run.context.files.slice(run.context.files.findIndex(({ filepath }) => filepath === file));
    this.requests.run = { ...run, context: { ...run.context, files } };
  }

  private brief(socket: Socket): void {
    this.socket = socket;
    this.repeats.beginWorker();
    socket.send({ ...this.restarts.past, isCancelled: this.isCancelled });
    socket.send(this.requests.start as Message);
  }

  private hear(message: Message): void {
    const isFine = !('error' in message && message.error);
    if (message.type === 'started' && this.hasStarted && isFine && this.requests.run)
      return this.socket?.send(this.requests.run);
    if (message.type === 'started' && this.hasStarted) return this.current?.started.signal('SIGKILL');
    this.hasStarted ||= message.type === 'started';
    if (message.type === 'testfileFinished') this.finishRun();
    const fresh = this.repeats.filter(message);
    if (fresh) this.emit('message', fresh);
    else this.socket?.send({ t: 's', i: message.i } as Message);
  }

  private finishRun(): void {
    const { config, vitest } = this.options.project;
    const watch = this.current?.watch;
    watch?.catchUp();
    if (config.runner && watch && !watch.file) vitest.state.catchError(new Error(FOREIGN_RUNNER), 'Setting');
    watch?.rest();
    this.requests.run = undefined;
  }

  /** Fails whichever request is open, or else the run as a whole. */
  private giveUp(error: Error): void {
    const { run, stop } = this.requests;
    this.requests.run = undefined;
    if (!this.hasStarted) return this.respond('started', error);
    if (run) return this.respond('testfileFinished', error);
    // vitest does not wait for a worker to stop, and so may have given its verdict already.
    this.options.project.vitest.logger.errorStream.write(`deathtest: ${error.message}\n`);
    process.exitCode = 1;
    if (stop) this.respond('stopped');
  }

  private respond(type: string, error?: Error): void {
    this.emit('message', { __vitest_worker_response__: true, type, error });
  }
}
