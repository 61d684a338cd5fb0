import { type Options, Tinypool } from 'tinypool';

const NEVER_MS = 2 ** 31 - 1;

/** A pool of processes that starts one at once, never retires one, and replaces none that dies until a task needs it. */
export function startPool(options: Options): Tinypool {
  const pool = new Tinypool({ ...options, runtime: 'child_process', minThreads: 1, idleTimeout: NEVER_MS });
  pool.options.minThreads = 0;
  // Whoever gave the task hears of the failure.
  return pool.on('error', () => {});
}
