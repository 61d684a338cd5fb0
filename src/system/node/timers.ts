// The parts of Node that only --expose-internals reaches. The trial fork checks that they are as expected.
import { type BuiltinModule, nodeInternal, takeOverInternals } from './builtins.js';
import { lastTurn } from './originals.js';

interface TimerLink {
  _idleNext: TimerLink | null;
  _idleStart?: number;
  _idleTimeout?: number;
  _repeat?: number | null;
  hasRef?(): boolean;
}

interface ImmediateLink {
  _idleNext: ImmediateLink | null;
}

interface Timers {
  timerListMap: Record<string, TimerLink>;
  immediateQueue: { head: ImmediateLink | null };
}

export interface SignalWatcher {
  onsignal: () => void;
  start(signal: number): void;
  close(): void;
}

/** A CommonJS file as a function. There is none if the file is an ES module. */
export interface WrappedFile {
  function?: unknown;
  sourceURL?: string;
  sourceMapURL?: string;
}

interface Bindings {
  builtins: { natives?: Record<string, string> };
  contextify: {
    compileFunctionForCJSLoader(
      source: string,
      file: string,
      isMain: false,
      detectsModules: true,
    ): WrappedFile;
  };
  fs: Record<string, unknown>;
  worker: { Worker: new (...args: unknown[]) => { invalidExecArgv?: unknown } };
  signal_wrap: { Signal: new () => SignalWatcher };
  process_methods: { resetStdioForTesting(): void };
  inspector: { callAndPauseOnStart(fn: unknown, self: unknown, ...args: unknown[]): unknown };
}

export function internalModule<T>(name: string): T {
  const found = nodeInternal<T>(name);
  if (!found) throw new Error(`Node ${process.version} has no module internal/${name}`);
  return found;
}

let findBinding: ((name: string) => unknown) | undefined;

export function internalBinding<Name extends keyof Bindings>(name: Name): Bindings[Name] {
  if (!findBinding) {
    // The module warns that it is meant for Node's own tests.
    const { emitWarning } = process;
    process.emitWarning = () => {};
    findBinding = internalModule<{ internalBinding(name: string): unknown }>('test/binding').internalBinding;
    process.emitWarning = emitWarning;
  }
  return findBinding(name) as Bindings[Name];
}

let timers: Timers | undefined;

export function pendingTimers(): TimerLink[] {
  timers ??= internalModule<Timers>('timers');
  const found: TimerLink[] = [];
  for (const duration in timers.timerListMap) {
    const list = timers.timerListMap[duration] as TimerLink;
    for (let timer = list._idleNext; timer && timer !== list; timer = timer._idleNext)
      found[found.length] = timer;
  }
  return found;
}

export function pendingImmediates(): ImmediateLink[] {
  timers ??= internalModule<Timers>('timers');
  const found: ImmediateLink[] = [];
  for (const first of [lastTurn as ImmediateLink | undefined, timers.immediateQueue.head]) {
    for (let link = first; link; link = link._idleNext) found[found.length] = link;
  }
  return found;
}

let processModule: BuiltinModule | undefined;

/** Updates what `import { name } from 'node:process'` gives. */
export function updateProcessExport(name: string, read: () => unknown): void {
  processModule ??= takeOverInternals().map.get('process');
  processModule?.module?.setExport(name, read());
}
