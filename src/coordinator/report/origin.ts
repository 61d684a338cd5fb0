// Where in its repository a run took place, so that the reports of different packages can be told apart.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { statOf } from '../../common/input/missing-path.js';
import { relativePath } from '../../common/plan/glob.js';
import { foldersUpFrom } from '../../common/plan/walk.js';

export interface Origin {
  /** The working folder, from the top of the checkout or else of the workspace. It is the same on every machine. */
  folder: string;
  /** The name in the working folder's package.json. */
  package?: string | undefined;
}

function manifestIn(folder: string): { name?: unknown; workspaces?: unknown } | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  } catch {
    return undefined;
  }
}

export function originOf(root: string): Origin {
  const around = foldersUpFrom(root);
  const top =
    around.find((folder) => statOf(join(folder, '.git'))) ??
    around.find((folder) => statOf(join(folder, 'pnpm-workspace.yaml')) || manifestIn(folder)?.workspaces);
  const name = manifestIn(root)?.name;
  return { folder: relativePath(top ?? root, root), package: typeof name === 'string' ? name : undefined };
}
