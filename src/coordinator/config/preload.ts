import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { missingPathError, statOf } from '../../common/input/missing-path.js';
import { UsageError } from '../../common/input/usage-error.js';

const EXTENSIONS = ['.js', '.ts', '.mjs', '.mts', '.cjs', '.cts'];

/** An absolute path, or a package's name. As with mocha's `--require`, `test/setup` can mean ./test/setup.js. */
export function resolvePreload(name: string, folder: string, root: string): string {
  const path = resolve(folder, name);
  const candidates = [
    path,
    path.replace(/\.([cm]?)js$/, '.$1ts'),
    ...[path, join(path, 'index')].flatMap((stem) => EXTENSIONS.map((extension) => stem + extension)),
  ];
  const file = candidates.find((candidate) => statOf(candidate)?.isFile());
  if (file !== undefined) return file;
  const isPath = name.startsWith('.') || isAbsolute(name);
  if (!isPath && isInstalled(name, root)) return name;
  if (statOf(path)) throw new UsageError(`The module to preload, ${name}, is a folder with no index file.`);
  if (isPath || /^[^@].*\.[cm]?[jt]s$/.test(name))
    throw missingPathError('The module to preload', name, folder);
  throw new UsageError(`The module to preload, ${name}, is neither a file nor an installed package.`);
}

function isInstalled(name: string, root: string): boolean {
  try {
    createRequire(join(root, 'package.json')).resolve(name);
    return true;
  } catch (error) {
    // Any other error means a package that is there, and perhaps offers itself to `import` only.
    return (error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND';
  }
}
