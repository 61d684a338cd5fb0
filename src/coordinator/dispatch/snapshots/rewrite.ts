import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const TRIES = 100;
const PAUSE_MS = 20;

async function claim(lock: string): Promise<void> {
  for (let tries = 0; tries < TRIES; tries++) {
    try {
      return closeSync(openSync(lock, 'wx'));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
    await sleep(PAUSE_MS);
  }
  throw new Error(`${lock} is in the way. If no other run is writing snapshots, delete it.`);
}

/**
 * Replaces the file in one step with what `revise` gives, or removes it if that is undefined. Shards on one machine may
 * update the same file, so `revise` has to read it, and runs while no other run can write it.
 */
export async function rewrite(path: string, revise: () => string | undefined): Promise<void> {
  const lock = `${path}.lock`;
  mkdirSync(dirname(path), { recursive: true });
  await claim(lock);
  try {
    const text = revise();
    if (text !== undefined) {
      writeFileSync(lock, text, { flush: true });
      return renameSync(lock, path);
    }
    rmSync(path, { force: true });
  } catch (error) {
    rmSync(lock);
    throw error;
  }
  rmSync(lock);
}
