import { writeSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { existingFile, statOf } from '../../common/input/missing-path.js';
import { UsageError } from '../../common/input/usage-error.js';
import { relativePath } from '../../common/plan/glob.js';
import { withoutOutput } from '../../system/node/stdio.js';
import { checkConfig } from './check-config.js';
import { describeLoadError } from './load-error.js';
import type { Options } from './options.js';
import { resolvePreload } from './preload.js';

export const CONFIG_NAMES = ['ts', 'mts', 'js', 'mjs', 'cjs'].map(
  (extension) => `deathtest.config.${extension}`,
);

/** The absolute path of the file that `--config` names, or else of the one in the working folder. */
export function findConfig(named: string | undefined, root: string): string | undefined {
  if (named !== undefined) return existingFile('The config file', named, root);
  const [name, ...others] = CONFIG_NAMES.filter((candidate) => statOf(join(root, candidate)));
  if (others.length > 0) {
    throw new UsageError(
      `There is more than one config file: ${[name, ...others].join(', ')}. Keep one, or choose with --config.`,
    );
  }
  return name && join(root, name);
}

/** The config's options, with its paths made to work from `root`. `quiet` drops what it prints while loading. */
export async function loadConfig(file: string, root: string, quiet: boolean): Promise<Options> {
  const name = relative(root, file);
  const load = (): Promise<unknown> => importOrExplain(file, name);
  const exported = await (quiet ? withoutOutput(load) : load());
  try {
    return fromRoot(checkConfig(exported), dirname(file), root);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${name}: ${error.message}`) : error;
  }
}

async function importOrExplain(file: string, name: string): Promise<unknown> {
  const { importConfig } =
    require('../../system/loader/config.js') as typeof import('../../system/loader/config.js');
  // Otherwise process.exit(0), or an await that never settles, would pass for a green run.
  const refuseExit = (): void => {
    writeSync(
      2,
      `deathtest: ${name} never finished loading: it exited, or awaits something that cannot happen.\n`,
    );
    process.exitCode = 2;
  };
  process.on('exit', refuseExit);
  try {
    return await importConfig(file);
  } catch (error) {
    throw new UsageError(`${name} failed to load: ${describeLoadError(error, file)}`);
  } finally {
    process.off('exit', refuseExit);
  }
}

function fromRoot(options: Options, folder: string, root: string): Options {
  const prefix = relativePath(root, folder);
  const rebase = (path: string): string => (prefix === '' || isAbsolute(path) ? path : `${prefix}/${path}`);
  return {
    ...options,
    projects: options.projects?.map(rebase),
    include: options.include?.map(rebase),
    exclude: options.exclude?.map(rebase),
    preload: options.preload?.map((name) => resolvePreload(name, folder, root)),
    timings: options.timings && resolve(folder, options.timings),
    outputs: options.outputs?.map(({ format, path }) => ({ format, path: path && rebase(path) })),
  };
}
