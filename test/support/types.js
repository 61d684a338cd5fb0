// Compiles snippets against the built package, as a user's project would.
import { join } from 'node:path';
import { project, repository, start } from './project.js';

const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: 'es2023',
  module: 'nodenext',
  types: ['node'],
  typeRoots: [join(repository, 'node_modules/@types')],
};

/**
 * Runs tsc once on `files` (name → source), and gives its errors as lines of text: none if all is well.
 * Put `// @ts-expect-error` above each line that must not compile.
 */
export async function typeErrors(files) {
  const { root } = project({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions, files: Object.keys(files) }),
    ...files,
  });
  const tsc = join(repository, 'node_modules/typescript/bin/tsc');
  const { code, output } = await start(process.execPath, [tsc, '--pretty', 'false'], { cwd: root }).ended;
  if (code === 0) return [];
  return output.trim() ? output.trim().split('\n') : [`tsc ended with ${code} and said nothing`];
}
