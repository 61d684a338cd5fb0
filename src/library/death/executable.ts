import { constants } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import type { Program } from '../../common/protocol/tasks.js';
import { accessSync, statSync } from '../../system/node/originals.js';

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Throws where exec would fail. In a terminal that failure would look like an exit with code 1. */
export function findExecutable({ file, env, cwd }: Program): string {
  if (process.platform === 'win32') return file;
  const folders = file.includes('/') ? [''] : (env.PATH ?? '/usr/bin:/bin').split(delimiter);
  if (folders.some((folder) => isExecutable(resolve(cwd, folder, file)))) return file;
  throw new Error(`${file} was not found, or is not executable (ENOENT)`);
}
