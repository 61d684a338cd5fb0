// For --watch: the other packages of a workspace, which package managers link into node_modules.
import { readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { statOf } from '../../common/input/missing-path.js';
import { contains } from '../../common/plan/glob.js';
import { isInstalled } from '../../system/loader/kinds.js';

function linksIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.name.startsWith('@')) return linksIn(path);
      return entry.isSymbolicLink() && statOf(path)?.isDirectory() ? [realpathSync(path)] : [];
    });
  } catch {
    // Most folders have no node_modules.
    return [];
  }
}

const linksAround = (folder: string): string[] => [
  ...linksIn(join(folder, 'node_modules')),
  ...(dirname(folder) === folder ? [] : linksAround(dirname(folder))),
];

/** Real paths outside the root. A linked copy of deathtest is not among them. */
export function linkedPackages(root: string): string[] {
  const isSibling = (folder: string): boolean =>
    !isInstalled(folder) &&
    !contains(root, folder) &&
    !contains(folder, root) &&
    folder !== dirname(__dirname);
  return [...new Set(linksAround(root))].filter(isSibling);
}
