import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { perPath } from './memo.js';

export type Format = 'module' | 'commonjs';

export const TYPESCRIPT_EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.jsx'];

/** The key of a function on `module` that says whether an import() is better served by require(). */
export const PREFERS_REQUIRE = 'deathtest.prefersRequire';

/** JSX needs the compiler too, and so counts as TypeScript. */
export function isTypeScript(path: string): boolean {
  return (
    path.endsWith('.ts') ||
    path.endsWith('.mts') ||
    path.endsWith('.cts') ||
    path.endsWith('.tsx') ||
    path.endsWith('.jsx')
  );
}

export const isDeclarationFile = (path: string): boolean => /\.d\.[cm]?ts$/.test(path);

/** Takes a path or a URL. */
export function isInstalled(path: string): boolean {
  return path.includes('/node_modules/') || path.includes(`${sep}node_modules${sep}`);
}

export function pathOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

const isModuleFolder: (folder: string) => boolean = perPath((folder) => {
  const manifest = join(folder, 'package.json');
  if (!existsSync(manifest)) {
    return (
      basename(folder) !== 'node_modules' && dirname(folder) !== folder && isModuleFolder(dirname(folder))
    );
  }
  try {
    return JSON.parse(readFileSync(manifest, 'utf8').trim()).type === 'module';
  } catch {
    // Node names the broken package.json when it comes to read it.
    return false;
  }
});

/** The format that a file's name or package fixes. Without one, its contents decide. */
export function declaredFormat(path: string): Format | undefined {
  if (path.endsWith('.mjs') || path.endsWith('.mts')) return 'module';
  if (path.endsWith('.cjs') || path.endsWith('.cts')) return 'commonjs';
  return (path.endsWith('.js') || isTypeScript(path)) && isModuleFolder(dirname(path)) ? 'module' : undefined;
}
