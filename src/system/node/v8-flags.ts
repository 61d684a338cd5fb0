// Two things that V8 does only under a flag. Each flag is set for no longer than it is needed.
import { withOriginals } from './originals.js';

const { getBuiltinModule } = process;
/** Coverage would list what was compiled and never run. */
export const mayCompileAhead = !process.env.NODE_V8_COVERAGE;

let setFlags: ((flags: string) => void) | undefined;
let collect: ((options: { type: 'minor' }) => void) | undefined;
let isEager = false;

/** Call it before any user code runs. Until then, the rest of this file does nothing. */
export function takeEngineControls(): void {
  if (setFlags) return;
  setFlags = getBuiltinModule('node:v8').setFlagsFromString;
  collect = (globalThis as { gc?: typeof collect }).gc;
  if (collect) return;
  setFlags('--expose-gc');
  collect = withOriginals(() => getBuiltinModule('node:vm').runInNewContext('gc'));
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
