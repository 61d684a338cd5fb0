// In the child: takes the runner's hands off `process`, so that it ends as a program's would.

import { callSites } from '../../common/record/stack.js';
import { fileOf, isRunners } from '../../guest/runners.js';
import { internalBinding, internalModule } from './timers.js';

type Listener = (...args: unknown[]) => void;
type Emitter = Pick<NodeJS.EventEmitter, 'eventNames' | 'rawListeners' | 'on' | 'off'>;

const CHANNEL_MEMBERS = ['send', 'disconnect', 'channel'];
/** What has to reach the real process from jest's stand-in for it. The rest are shared, or are the user's stubs. */
const FORWARDED = [
  'exit',
  'exitCode',
  'pid',
  'ppid',
  'env',
  'cwd',
  'chdir',
  'stdin',
  'stdout',
  'stderr',
  '_events',
  '_eventsCount',
];

/** `once` wraps a listener in a function of Node's. */
const unwrap = (listener: Listener): Listener => (listener as { listener?: Listener }).listener ?? listener;

function listenersOf(emitter: Emitter): [event: string | symbol, listener: Listener][] {
  return emitter
    .eventNames()
    .flatMap((event) =>
      emitter.rawListeners(event).map((each): [string | symbol, Listener] => [event, each as Listener]),
    );
}

/** Where tests have a stand-in, no listener on the real process can be theirs. */
function dropRunnersListeners(hasStandIn: boolean): void {
  const real: Emitter = process;
  for (const [event, listener] of listenersOf(real)) {
    const isNodes = fileOf(unwrap(listener)).startsWith('node:');
    if (isRunners(unwrap(listener)) || (hasStandIn && !isNodes)) real.off(event, listener);
  }
}

/** Modules may have kept the stand-in, so it stays, and leads to the real process from now on. */
function connect(standIn: NodeJS.Process): void {
  const real: Emitter = process;
  for (const [event, listener] of listenersOf(standIn)) {
    if (!isRunners(unwrap(listener)) && !real.rawListeners(event).includes(listener))
      real.on(event, listener);
  }
  for (const name of Object.keys(process.env)) if (!(name in standIn.env)) delete process.env[name];
  Object.assign(process.env, standIn.env);
  for (const name of FORWARDED) {
    Object.defineProperty(standIn, name, {
      get: () => Reflect.get(process, name),
      set: (value) => Reflect.set(process, name, value),
      configurable: true,
    });
  }
}

function originalExit(): typeof process.exit {
  type PerThread = { wrapProcessMethods(binding: object): Pick<NodeJS.Process, 'exit'> };
  return internalModule<PerThread>('process/per_thread').wrapProcessMethods(
    internalBinding('process_methods'),
  ).exit;
}

/** A runner keeps `send` for itself. That has to reach the decoy, since an error from it could pass for a death. */
function hideChannel(each: NodeJS.Process): void {
  for (const name of CHANNEL_MEMBERS) Reflect.deleteProperty(each, name);
  const get = (): true | undefined =>
    callSites(1, get)[0]?.getFileName() === 'node:internal/child_process' || undefined;
  Object.defineProperty(each, 'connected', { get, configurable: true });
}

/** `seen` is the `process` of the statement's code. */
export function restoreProcess(seen: NodeJS.Process): void {
  const hasStandIn = seen !== process;
  dropRunnersListeners(hasStandIn);
  if (hasStandIn || isRunners(process.exit)) process.exit = originalExit();
  for (const each of [process, seen]) hideChannel(each);
  if (hasStandIn) connect(seen);
}
