// V8's flags, which no version of Node promises to keep. V8 refuses code that was compiled under other flags, that of
// Node's own modules included. So a flag that it minds is set at run time, and for no longer than it is needed.
import { internalBinding } from './internals.js';

/** A fork has none of V8's threads. V8 does not mind these flags. */
export const FLAGS_FOR_FORKS = [
  '--single-threaded-gc',
  '--no-concurrent-recompilation',
  '--no-concurrent-sparkplug',
];
export const FIRST_COLLECTION_MB = 64;
/**
 * For a process that forks many times. V8 sets a timer to collect when a process has been idle, and once that is due in a
 * parent it is due in each of its children. And V8 would start its first full collection after only a few megabytes.
 */
export const FLAGS_FOR_WORKERS = ['--no-memory-reducer', `--initial-old-space-size=${FIRST_COLLECTION_MB}`];
export const FLAG_FOR_INTERNALS = '--expose-internals';

/** After a full collection, the next is due when the heap has grown by this factor. It is the most that V8 itself chooses. */
export const HEAP_GROWTH = 4;

type Setting = [tuned: string, plain: string];

/**
 * A function that is nearly hot in a parent is optimised anew in each child. Node 20 then stops for milliseconds, so it
 * is made to wait seven times as long before it does that, and as long for a small function as for any other.
 */
const LATE_OPTIMISING: Setting[] = process.version.startsWith('v20.')
  ? [
      ['--interrupt-budget=500000', '--interrupt-budget=67584'],
      ['--max-bytecode-size-for-early-opt=0', '--max-bytecode-size-for-early-opt=81'],
    ]
  : [];

/** For a worker and all its forks. */
const TUNING: Setting[] = [
  // The baseline compiler's pages cost a short-lived fork more than they save.
  ['--no-sparkplug', '--sparkplug'],
  // What a parent has compiled for its children has to be kept, though the parent itself never runs it.
  ['--no-flush-bytecode', '--flush-bytecode'],
  // Each child would start threads for these two.
  ['--no-wasm-async-compilation', '--wasm-async-compilation'],
  ['--wasm-num-compilation-tasks=0', '--wasm-num-compilation-tasks=128'],
  // V8 would take a parent that waits for one that hardly allocates, and leave its children little room.
  [`--heap-growing-percent=${(HEAP_GROWTH - 1) * 100}`, '--heap-growing-percent=0'],
  ...LATE_OPTIMISING,
];

/** What node:v8 is built on. That module takes milliseconds to load, and a test may replace its functions. */
export interface Engine {
  setFlagsFromString(flag: string): void;
  /** It changes with each flag that V8 minds. */
  cachedDataVersionTag(): number;
  updateHeapStatisticsBuffer(): void;
  updateHeapCodeStatisticsBuffer?(): void;
  heapStatisticsBuffer: Float64Array;
  kUsedHeapSizeIndex: number;
  kExternalMemoryIndex: number;
}

const { getBuiltinModule } = process;
/** Coverage would list what was compiled and never run. */
export const mayCompileAhead = !process.env.NODE_V8_COVERAGE;

/** Set by `tuneForForks`. In any other process, the functions after that one do nothing. */
export let tunedEngine: Engine | undefined;
/** The part of `TUNING` that the user's own flags had not set already. */
let ownTuning: Setting[] = [];
let ownLateOptimising: Setting[] = [];
let isTuned: boolean | 'partly' = false;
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

export function tuneForForks(): void {
  const engine = internalBinding<Engine>('v8');
  // Without this function there is no way to settle the heap, and so nothing is tuned.
  engine.updateHeapStatisticsBuffer();
  // V8 minds this one of `FLAGS_FOR_WORKERS`, and has no further use for it once the process has started.
  engine.setFlagsFromString('--initial-old-space-size=0');
  ownTuning = TUNING.filter(([tuned]) => {
    const before = engine.cachedDataVersionTag();
    engine.setFlagsFromString(tuned);
    return engine.cachedDataVersionTag() !== before;
  });
  ownLateOptimising = ownTuning.filter((setting) => LATE_OPTIMISING.includes(setting));
  tunedEngine = engine;
  isTuned = true;
}

/** Whether V8 compiles a function along with its file, and not on its first call. Gives the setting from before. */
export function compileEagerly(eager: boolean): boolean {
  const before = isEager;
  if (eager === before || !tunedEngine || !mayCompileAhead) return before;
  tunedEngine.setFlagsFromString(eager ? '--no-lazy' : '--lazy');
  isEager = eager;
  return before;
}

function applySettings(settings: Setting[], tuned: boolean): void {
  for (let index = 0; index < settings.length; index++)
    tunedEngine?.setFlagsFromString((settings[index] as Setting)[tuned ? 0 : 1]);
}

/** A Worker loads Node's modules anew, which takes half as long again unless the flags are those of plain Node. */
export function setTuning(wanted: boolean): void {
  if (!wanted) compileEagerly(false);
  if (wanted === isTuned) return;
  isTuned = wanted;
  applySettings(ownTuning, wanted);
}

/** For a process that will run long enough to gain from optimised code. It holds until the next `setTuning`. */
export function optimiseAsUsual(): void {
  isTuned = 'partly';
  applySettings(ownLateOptimising, false);
}
