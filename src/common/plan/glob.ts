import { existsSync } from 'node:fs';
import { isAbsolute, parse, relative, resolve, sep } from 'node:path';

/** A glob, split into the folder that it starts from and the rest. All paths are absolute. */
export interface Glob {
  base: string;
  /** It starts with `**`, so it also applies in a folder outside its base. */
  floats: boolean;
  matches(path: string): boolean;
  /** False when nothing at or below `path` can match, or when it is hidden and the glob does not name it. */
  mayReach(path: string): boolean;
}

export function isGlob(text: string): boolean {
  return /[*?]|\[.+\]|\{.+\}|[!+@]\(.+\)|\(.+\|.+\)/.test(text);
}

export function relativePath(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, '/');
}

export function contains(folder: string, path: string): boolean {
  const way = relativePath(folder, path);
  return way !== '..' && !way.startsWith('../') && !isAbsolute(way);
}

export function compileGlob(pattern: string, folder: string): Glob {
  const { base, rest } = splitAtFirstWildcard(pattern, folder);
  const picomatch = require('picomatch') as typeof import('picomatch');
  const compile = (glob: string): ((text: string) => boolean) =>
    picomatch(glob, { dot: true, nonegate: true });
  const isMatch = compile(rest);
  const floats = base === folder && rest.startsWith('**/');
  const parts = splitOutsideBrackets(rest);
  // Up to the first part that can span folders, each part stands for the name at one depth.
  const spanning = parts.findIndex((part) => /\*\*|\//.test(part));
  const nameAtDepth = (spanning === -1 ? parts : parts.slice(0, spanning)).map(compile);
  const namedInGlob =
    rest.match(/(?<=^|\/|(?:^|\/)[{(]|(?:^|\/)[{(][^})]*[,|])(?:\.|node_modules)[^/,|})]*/g) ?? [];
  const fromBase = (path: string): string => relativePath(base, path).replace(/^(\.\.\/)+/, '');
  return {
    base,
    floats,
    matches: (path) => (floats || contains(base, path)) && isMatch(fromBase(path)),
    mayReach(path) {
      const names = fromBase(path).split('/');
      const name = names.at(-1) ?? '';
      const isHidden = name.startsWith('.') || name === 'node_modules';
      if (isHidden && !namedInGlob.some((glob) => picomatch.isMatch(name, glob))) return false;
      return nameAtDepth[names.length - 1]?.(name) ?? spanning !== -1;
    },
  };
}

/** A folder that exists is taken as written, so `app/[id]/*.ts` and a checkout in `/ci/job (2)` work. */
function splitAtFirstWildcard(pattern: string, folder: string): { base: string; rest: string } {
  const { root } = parse(pattern);
  const names = pattern.slice(root.length).split('/').filter(Boolean);
  let base = resolve(folder, root);
  for (const name of names.slice(0, -1)) {
    const isLiteral = !/[*?[{(\\]/.test(name) || (!/[*?]/.test(name) && existsSync(resolve(base, name)));
    if (!isLiteral) break;
    base = resolve(base, name);
    names.shift();
  }
  return { base, rest: names.join('/') };
}

function splitOutsideBrackets(glob: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  for (const piece of glob.split('/')) {
    parts.push(depth > 0 ? `${parts.pop()}/${piece}` : piece);
    depth += piece.split(/[{([]/).length - piece.split(/[})\]]/).length;
  }
  return parts;
}
