// Leads back from tsconfig.json's `outDir` to where the sources are.
import { dirname, join, relative, resolve } from 'node:path';
import { contains } from '../../common/plan/glob.js';
import { projectOf } from './tsconfig.js';

const foldersDownTo = (folder: string, top: string): string[] =>
  folder !== top && contains(top, folder) ? [...foldersDownTo(dirname(folder), top), folder] : [top];

/** Where `output` would be among the sources. Without `rootDir`, tsc too tries the folders around the importer. */
export function placesAmongSources(output: string, importer: string): string[] {
  const { folder, options: { outDir, rootDir } = {} } = projectOf(importer);
  if (!folder || !outDir || !contains(resolve(folder, outDir), output)) return [];
  const roots = rootDir ? [resolve(folder, rootDir)] : foldersDownTo(dirname(importer), folder);
  return roots.map((root) => join(root, relative(resolve(folder, outDir), output)));
}
