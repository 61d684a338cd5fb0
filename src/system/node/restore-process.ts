// In a fork of another runner: takes that runner's hands off `process`, so that it ends as a program's would.
import { nodesExit } from './exit.js';
import { updateProcessExport } from './process-object.js';

type Listener = (...args: unknown[]) => void;
type Emitter = Pick<NodeJS.EventEmitter, 'eventNames' | 'rawListeners' | 'on' | 'off'>;
type IsForeign = (value: unknown) => boolean;

/** A package such as signal-exit wraps these to hear of the end, and Node calls those of the real process. */
const WRAPPED_BY_PACKAGES = ['emit', 'reallyExit'];
/** What has to reach the real process from a stand-in for it. The rest are shared, or are the user's stubs. */
const FORWARDED = [
  ...'exit exitCode abort pid ppid env cwd chdir stdin stdout stderr _events _eventsCount'.split(' '),
  ...WRAPPED_BY_PACKAGES,
];

const real: Emitter = process;

/** `once` wraps a listener in a function of Node's. */
const unwrap = (listener: Listener): Listener => (listener as { listener?: Listener }).listener ?? listener;

function forEachListener(
  emitter: Emitter,
  visit: (event: string | symbol, listener: Listener) => unknown,
): void {
  for (const event of emitter.eventNames())
    for (const listener of emitter.rawListeners(event)) visit(event, listener as Listener);
}

/** Removes the listeners that `isForeign` knows, and undoes a stub of `process.exit`. */
export function restoreProcess(isForeign: IsForeign): void {
  forEachListener(real, (event, listener) => isForeign(unwrap(listener)) && real.off(event, listener));
  if (isForeign(process.exit)) process.exit = nodesExit();
  updateProcessExport('exit');
}

/** Modules may have kept the stand-in, so it stays, and leads to the real process from now on. */
export function connectToProcess(standIn: NodeJS.Process, isForeign: IsForeign): void {
  forEachListener(standIn, (event, listener) => {
    if (!isForeign(unwrap(listener)) && !real.rawListeners(event).includes(listener))
      real.on(event, listener);
  });
  for (const name of Object.keys(process.env)) if (!(name in standIn.env)) delete process.env[name];
  Object.assign(process.env, standIn.env);
  for (const name of WRAPPED_BY_PACKAGES)
    if (!isForeign(Reflect.get(standIn, name))) Reflect.set(process, name, Reflect.get(standIn, name));
  for (const name of FORWARDED) {
    Object.defineProperty(standIn, name, {
      get: () => Reflect.get(process, name),
      set: (value) => Reflect.set(process, name, value),
      configurable: true,
    });
  }
}
