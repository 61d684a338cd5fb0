import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { repository, temporaryFolder } from './project.js';

let copy;

/** A copy of the built package as macOS and Windows have it, for the option `home`. */
export function withoutAddon() {
  if (copy) return copy;
  copy = temporaryFolder();
  const filter = (path) => !path.endsWith('.cache');
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(join(repository, name), join(copy, name), { recursive: true, filter });
  symlinkSync(join(repository, 'node_modules'), join(copy, 'node_modules'));
  return copy;
}
