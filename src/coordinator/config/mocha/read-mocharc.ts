// Reads mocha's settings, through the installed mocha if there is one, since only that knows all its rules.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { statOf } from '../../../common/input/missing-path.js';
import { readTextFile } from '../../../common/input/text-file.js';
import { UsageError } from '../../../common/input/usage-error.js';
import { foldersUpFrom } from '../../../common/plan/walk.js';

/** By the names of mocha's flags. */
export type Mocharc = Record<string, unknown>;

const RC_NAMES = ['cjs', 'js', 'mjs', 'yaml', 'yml', 'jsonc', 'json'].map((ending) => `.mocharc.${ending}`);
const ALIASES: Record<string, string> = { _: 'spec', exclude: 'ignore', timeouts: 'timeout' };

function nearestFile(root: string, names: string[]): string | undefined {
  return foldersUpFrom(root)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find((path) => statOf(path)?.isFile());
}

function readPackageKey(root: string): Mocharc | undefined {
  const manifest = nearestFile(root, ['package.json']);
  return manifest && JSON.parse(readTextFile(manifest)).mocha;
}

function readRcFile(path: string): Mocharc {
  if (/\.ya?ml$/.test(path))
    throw new Error(`only mocha can read ${path}. Install mocha, or write the file as JSON`);
  const { runInNewContext } = require('node:vm') as typeof import('node:vm');
  try {
    // mocha allows comments in its JSON, and with those it is still JavaScript.
    const read = /\.jsonc?$/.test(path)
      ? runInNewContext(`(${readTextFile(path)}\n)`)
      : createRequire(path)(path);
    return read.default ?? read;
  } catch (error) {
    throw new Error(`${path}: ${(error as Error).message}`);
  }
}

function readByMocha(root: string): Mocharc | undefined {
  const installed = nearestFile(
    root,
    ['js', 'cjs'].map((ending) => `node_modules/mocha/lib/cli/options.${ending}`),
  );
  return installed && createRequire(installed)(installed).loadOptions([]);
}

function readWithoutMocha(root: string): Mocharc[] {
  const file = nearestFile(root, RC_NAMES);
  return [file ? readRcFile(file) : {}, readPackageKey(root) ?? {}];
}

/** Lists add up, and otherwise the first source wins. */
function combine(sources: Mocharc[]): Mocharc {
  const combined: Mocharc = {};
  for (const [written, value] of sources.flatMap((source) => Object.entries(source))) {
    const key =
      ALIASES[written] ?? written.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    const isList = /^(spec|require|file|ignore|extension|node-option)$/.test(key);
    combined[key] = isList ? [...new Set([combined[key] ?? [], value].flat())] : (combined[key] ?? value);
  }
  return combined;
}

/** `root` has to be the working folder, where mocha looks. */
export function readMocharc(root: string): Mocharc {
  try {
    const read = readByMocha(root);
    return combine(read ? [read] : readWithoutMocha(root));
  } catch (error) {
    throw new UsageError(`Cannot read mocha's settings: ${(error as Error).message}`);
  }
}

/** It is much quicker than reading them. */
export function hasMocharc(root: string): boolean {
  const manifest = nearestFile(root, ['package.json']);
  return (
    nearestFile(root, RC_NAMES) !== undefined ||
    /"mocha"\s*:\s*\{/.test(manifest ? readTextFile(manifest) : '')
  );
}
