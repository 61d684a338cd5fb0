// V8's flags, which no version of Node promises to keep. One that is set here is set for no longer than it is needed.

/**
 * A fork has none of V8's threads. The baseline compiler's pages cost a short-lived fork more than they save. Code that a
 * parent has compiled for its children has to be kept, though the parent itself never runs it.
 */
export const FLAGS_FOR_FORKS = ['--single-threaded', '--no-sparkplug', '--no-flush-bytecode'];
// A function that is nearly hot in a parent is optimised anew in each child. Node 20 then stops for milliseconds, so it
// is made to wait four times as long before it does that.
if (process.version.startsWith('v20.')) FLAGS_FOR_FORKS.push('--interrupt-budget=250000');
export const FLAG_FOR_INTERNALS = '--expose-internals';

const { getBuiltinModule } = process;
/** Coverage would list what was compiled and never run. */
export const mayCompileAhead = !process.env.NODE_V8_COVERAGE;

let setFlags: ((flags: string) => void) | undefined;
let collect: ((options: { type: 'minor' }) => void) | undefined;
let isEager = false;

/** For code that goes into a cache. It works in any process. */
export function withEagerCompiling<T>(action: () => T): T {
  const { setFlagsFromString } = getBuiltinModule('node:v8');
  setFlagsFromString('--no-lazy');
  try {
    return action();
  } finally {
    setFlagsFromString('--lazy');
  }
}

/** Until this is called, the functions below do nothing. */
export function takeEngineControls(): void {
  if (setFlags) return;
  setFlags = getBuiltinModule('node:v8').setFlagsFromString;
  collect = (globalThis as { gc?: typeof collect }).gc;
  if (collect) return;
  setFlags('--expose-gc');
  collect = getBuiltinModule('node:vm').runInNewContext('globalThis.gc');
  setFlags('--no-expose-gc');
}

/** Whether V8 compiles a function along with its file, and not on its first call. Gives the setting from before. */
export function compileEagerly(eager: boolean): boolean {
  const before = isEager;
  if (eager === before || !setFlags || !mayCompileAhead) return before;
  setFlags(eager ? '--no-lazy' : '--lazy');
  isEager = eager;
  return before;
}

/** Otherwise each child would move the same young objects again, as soon as it had made a few of its own. */
export function emptyYoungSpace(): void {
  // An object moves out when it survives its second collection.
  collect?.({ type: 'minor' });
  collect?.({ type: 'minor' });
}
