// The one stream of events: reporters, report files and users' listeners all hear it from here.
import { relative, sep } from 'node:path';
import { toName } from '../../common/protocol/ids.js';
import type { Part, Properties, RunResult, TestInfo, TestResult } from '../../common/protocol/results.js';
import type { Listener, Notice } from '../config/listener.js';
import { failedCase } from '../report/failed-case.js';
import { SetUps } from '../report/set-ups.js';
import { Blemishes } from '../report/strict.js';
import { fatal } from '../supervise/outcome.js';

type EventName = Exclude<keyof Listener, 'replacesDefaultOutput'>;
type Arguments<Name extends EventName> = Parameters<NonNullable<Listener[Name]>>;

const PATIENCE_MS = 120_000;
const HURRIED_PATIENCE_MS = 2000;
/** How long the end of a run waits before it says for whom. */
const SILENCE_MS = 5000;

interface Pending {
  listener: Listener;
  name: EventName;
  giveUp(): void;
}

function heardOf(args: unknown[]): string {
  const test = args.at(-1) as Partial<TestInfo> | undefined;
  return test?.id === undefined ? '' : `\nIt was hearing of ${test.id}${test.file && ` in ${test.file}`}.`;
}

export class Events {
  failed = false;
  readonly properties: Properties = {};
  readonly setUps = new SetUps();
  readonly blemishes = new Blemishes();
  private readonly reversed: Listener[];
  private readonly rootPrefix: string;
  /** Each promise that a listener returned, with the way to stop waiting for it. */
  private readonly pending = new Map<Promise<unknown>, Pending>();
  /** They have missed a deadline, and would only miss the next one too. */
  private readonly stuck = new Set<Listener>();
  private patienceMs = PATIENCE_MS;
  private readonly listenerFailures: TestResult[] = [];
  private readonly brokenMethods = new Set<string>();
  private readonly saidOnce = new Set<string>();

  constructor(
    private readonly listeners: Listener[],
    root: string,
    private readonly stackDepth: number,
    /** Those of the listeners that the config gives. */
    private readonly configured: Listener[] = [],
    private readonly isStrictFor: (file?: string) => boolean = () => false,
  ) {
    this.reversed = listeners.toReversed();
    this.rootPrefix = root.endsWith(sep) ? root : root + sep;
  }

  emit<Name extends EventName>(name: Name, ...args: Arguments<Name>): void {
    for (const listener of name.endsWith('End') ? this.reversed : this.listeners)
      this.tell(listener, name, args);
  }

  /** Waits for each listener in turn, so that those after it hear of its failure before they give their verdict. */
  async endProgram(result: () => RunResult): Promise<void> {
    await this.awaitListeners();
    for (const listener of this.reversed) {
      this.tell(listener, 'onTestProgramEnd', [result()]);
      await this.awaitListeners();
    }
  }

  /** A test's parts and verdict. Its start has been announced. */
  end(result: TestResult): void {
    this.failed ||= result.status === 'failed';
    if (this.isStrictFor(result.file)) this.blemishes.addResult(result);
    if (result.parts.length > 0) result.parts = result.parts.map((part) => this.relativise(part));
    for (const attempt of result.retried) attempt.parts = attempt.parts.map((part) => this.relativise(part));
    for (const part of result.parts) this.emit('onTestPartResult', part, result);
    this.emit('onTestEnd', result);
    this.reportListenerFailures();
  }

  /** A failed case that is no test. */
  reportFailedCase(result: TestResult): void {
    this.emit('onTestStart', result);
    this.end(result);
  }

  notice(notice: Notice): void {
    this.failed ||= notice.level === 'error';
    if (this.isStrictFor(notice.file)) this.blemishes.addNotice(notice);
    this.emit('onNotice', notice);
  }

  /** For what every iteration, or every process of a file, would say again. */
  noticeOnce(notice: Notice, key = `${notice.file}\n${notice.message}`): void {
    if (this.saidOnce.has(key)) return;
    this.saidOnce.add(key);
    this.notice(notice);
  }

  /** Waits for the listeners' promises, and reports what they threw. */
  private async awaitListeners(): Promise<void> {
    const timer = setTimeout(() => this.sayWhoIsAwaited(), SILENCE_MS);
    do {
      await Promise.all(this.pending.keys());
      this.reportListenerFailures();
    } while (this.pending.size > 0);
    clearTimeout(timer);
  }

  private sayWhoIsAwaited(): void {
    const methods = [...this.pending.values()].map(
      ({ listener, name }) => `${name} of ${this.nameOf(listener)}`,
    );
    const awaited = [...new Set(methods)].join(', ');
    process.stderr.write(`deathtest: waiting up to ${this.patienceMs / 1000} s for ${awaited}\n`);
  }

  private nameOf(listener: Listener): string {
    const index = this.configured.indexOf(listener);
    if (index < 0) return 'a reporter';
    const className = listener.constructor?.name ?? 'Object';
    return `the config's listeners[${index}]${className === 'Object' ? '' : ` (${className})`}`;
  }

  /** After an interrupt, the listeners' promises get only a moment. */
  hurry(): void {
    this.patienceMs = HURRIED_PATIENCE_MS;
    for (const { giveUp } of this.pending.values()) setTimeout(giveUp, this.patienceMs).unref();
  }

  /** The config and the listeners are the only user code in this process. */
  noteStrayError(error: unknown): void {
    this.noteListenerFailure(undefined, 'a callback', error);
  }

  private tell(listener: Listener, name: EventName, args: unknown[]): void {
    try {
      const result = (listener[name] as ((...args: unknown[]) => unknown) | undefined)?.apply(listener, args);
      if (result instanceof Promise) this.follow(result, listener, name, args);
    } catch (error) {
      this.noteListenerFailure(listener, name, error, args);
    }
  }

  private relativise(part: Part): Part {
    const strip = (text: string): string => text.replaceAll(this.rootPrefix, '');
    const { location, stack } = part;
    const file = location && relative(this.rootPrefix, location.file);
    return {
      type: part.type,
      message:
        this.rootPrefix === sep
          ? part.message
          : part.message.replace(/(?<=process\.exit was called at |^\s+at (?:.* \()?)\/.*/gm, strip),
      ...(location && { location: { ...location, file: (file as string).replaceAll(sep, '/') } }),
      ...(stack && { stack: stack.slice(0, this.stackDepth) }),
    };
  }

  private follow(result: Promise<unknown>, listener: Listener, name: EventName, args: unknown[]): void {
    if (this.stuck.has(listener)) {
      // The run has failed for this listener already.
      result.catch(() => {});
      return;
    }
    let stopWaiting = (): void => {};
    const abandoned = new Promise<void>((resolve) => {
      stopWaiting = resolve;
    });
    const giveUp = (): void => {
      if (!this.pending.has(followed) || this.stuck.has(listener)) return stopWaiting();
      this.stuck.add(listener);
      const late = `returned a promise from ${name} that did not settle in time (${this.patienceMs / 1000} s)`;
      this.blame(listener, name, () =>
        fatal(`A listener is stuck: ${this.nameOf(listener)} ${late}.${heardOf(args)}`),
      );
      for (const other of this.pending.values()) if (other.listener === listener) other.giveUp();
    };
    const timer = setTimeout(giveUp, this.patienceMs);
    const followed: Promise<unknown> = Promise.race([result, abandoned])
      .catch((error) => this.noteListenerFailure(listener, name, error, args))
      .finally(() => {
        clearTimeout(timer);
        this.pending.delete(followed);
      });
    this.pending.set(followed, { listener, name, giveUp });
  }

  private noteListenerFailure(
    listener: Listener | undefined,
    name: string,
    error: unknown,
    args: unknown[] = [],
  ): void {
    this.blame(listener, name, () => {
      const { describeError } =
        require('../../common/print/error.js') as typeof import('../../common/print/error.js');
      const { message, location, stack } = describeError(error);
      return { ...fatal(`A listener threw in ${name}: ${message}${heardOf(args)}`, location), stack };
    });
  }

  /** Each method is blamed once, which also ends the loop when it throws on hearing of its own failure. */
  private blame(listener: Listener | undefined, name: string, describe: () => Part): void {
    this.failed = true;
    const key = `${listener && this.listeners.indexOf(listener)}.${name}`;
    if (this.brokenMethods.has(key)) return;
    this.brokenMethods.add(key);
    const named = { suite: 'Listener', name: toName(name), title: `listener: ${name}` };
    this.listenerFailures.push(failedCase('run', named, '', 0, { parts: [describe()] }));
  }

  private reportListenerFailures(): void {
    for (const failure of this.listenerFailures.splice(0)) this.reportFailedCase(failure);
  }
}
