// Turns mocha's settings into ours, and names those that have no counterpart.
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { existingFile, statOf } from '../../../common/input/missing-path.js';
import { UsageError } from '../../../common/input/usage-error.js';
import { isGlob } from '../../../common/plan/glob.js';
import type { MochaSettings } from '../../../common/protocol/settings.js';
import type { Notice } from '../listener.js';
import { parseNodeArg } from '../node-args.js';
import type { Options } from '../options.js';
import { resolvePreload } from '../preload.js';
import type { MochaFiles } from '../settings.js';
import { badValue, parseGrep, parseJobs, parseRetries } from '../values.js';
import { hasMocharc, type Mocharc, readMocharc } from './read-mocharc.js';

export interface MochaSuite {
  /** They give way to the flags and to our own config. */
  options: Options;
  defaults: Pick<MochaSettings, 'timeout' | 'retries'>;
  files: MochaFiles;
  notices: Notice[];
}

const HONOURED =
  /^(spec|require|file|ignore|extension|recursive|timeout|retries|node-option|parallel|jobs|bail|grep|fgrep|invert|forbid-only|ui|delay)$/;
/** They ask for what deathtest does anyway, or only say where the settings are. */
const NEEDLESS =
  /^(\$schema|config|package|exit|sort|diff|colors?|fail-zero|full-trace|inline-diffs|slow|watch-files|watch-ignore)$/;
const OF_REPORTS = /^reporter(-options?)?$/;
/** TypeScript runs without them. */
const COMPILER = /(^|=)(ts-node|tsx)\b/;
const MS_IN: Record<string, number> = { '': 1, ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

const listOf = (value: unknown): string[] => [value ?? []].flat().map(String);
const source = (key: string): string => `mocha's setting ${key}`;

function timeoutOf(value: unknown = 2000): number {
  if (value === false || value === 'false') return 0;
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*(ms|s|m|h|)[a-z]*$/.exec(String(value)) ?? [];
  if (amount === undefined)
    throw badValue(source('timeout'), "milliseconds, or a time such as '2s'", String(value));
  const ms = Number(amount) * (MS_IN[unit] as number);
  // As in mocha, more than a timer can hold means no limit.
  return ms >= 2 ** 31 - 1 ? 0 : ms;
}

function grepOf({ grep, fgrep, invert }: Mocharc): string | undefined {
  const pattern = fgrep ? String(fgrep).replace(/[^\w\s]/g, '\\$&') : grep ? String(grep) : undefined;
  if (pattern === undefined) return undefined;
  parseGrep(pattern, source('grep'));
  const [, body = pattern, flags = ''] = /^\/(.+)\/([a-z]*)$/s.exec(pattern) ?? [];
  return invert ? `/^(?![^]*(?:${body}))/${flags}` : pattern;
}

const isNodeFlag = (key: string): boolean =>
  !HONOURED.test(key) &&
  key !== 'watch' &&
  (process.allowedNodeEnvironmentFlags.has(key) || key === 'expose-gc' || key.startsWith('v8-'));

/** mocha also takes Node's flags as settings of their own. */
function nodeArgsOf(mocharc: Mocharc): string[] {
  const asKeys = Object.entries(mocharc)
    .filter(([key, value]) => isNodeFlag(key) && value !== false)
    .flatMap(([key, value]) =>
      listOf(value).map((text) => key.replace(/^v8-/, '') + (value === true ? '' : `=${text}`)),
    );
  return [...listOf(mocharc['node-option']), ...asKeys].map((flag) => `--${flag}`);
}

/** The setting may leave out the extension. */
function resolveFile(name: string, root: string): string {
  try {
    return createRequire(join(root, 'package.json')).resolve(resolve(root, name));
  } catch {
    return existingFile(`In ${source('file')},`, name, root);
  }
}

function noticesOf(mocharc: Mocharc): Notice[] {
  const others = Object.keys(mocharc).filter(
    (key) => mocharc[key] !== false && !HONOURED.test(key) && !NEEDLESS.test(key) && !isNodeFlag(key),
  );
  const ofReports = others.filter((key) => OF_REPORTS.test(key) && mocharc[key] !== 'spec');
  const unknown = others.filter((key) => !OF_REPORTS.test(key));
  const notices: Notice[] = [];
  if (ofReports.length > 0)
    notices.push({
      level: 'note',
      message: `${source(ofReports.join(', '))} is not used. See --reporter and --output.`,
    });
  for (const key of unknown)
    notices.push({
      level: 'warning',
      message: `${source(key)} has no counterpart here, so the tests run without it.`,
    });
  return notices;
}

function refuseOtherInterfaces({ ui = 'bdd', delay }: Mocharc): void {
  if (ui !== 'bdd') throw badValue(source('ui'), 'bdd, which is the only interface here', String(ui));
  if (delay)
    throw new UsageError(`${source('delay')} is not supported. Use a top-level await in place of run().`);
}

/** `root` has to be the working folder. */
export function readMochaSuite(root: string): MochaSuite {
  const mocharc = readMocharc(root);
  refuseOtherInterfaces(mocharc);
  const { parallel, jobs, retries } = mocharc;
  const endings = listOf(mocharc.extension ?? ['js', 'cjs', 'mjs']).map((text) => text.replace(/^\./, ''));
  const ending = `.@(${endings.join('|')})`;
  const inFolder = `${mocharc.recursive ? '**/' : ''}*${ending}`;
  const toGlob = (entry: string): string => {
    const stats = statOf(resolve(root, entry));
    if (stats) return stats.isDirectory() ? `${entry.replace(/\/$/, '')}/${inFolder}` : entry;
    return isGlob(entry) ? entry : entry + ending;
  };
  const spec = listOf(mocharc.spec);
  const parallelJobs =
    jobs === undefined ? undefined : parseJobs(`${Math.max(Number(jobs), 1)}`, source('jobs'));
  return {
    options: {
      globals: true,
      isolation: 'file',
      include: (spec.length > 0 ? spec : ['test']).map(toGlob),
      exclude: listOf(mocharc.ignore),
      preload: listOf(mocharc.require).map((name) => resolvePreload(name, root, root)),
      nodeArgs: nodeArgsOf(mocharc).map((flag) => parseNodeArg(flag, source('node-option'))),
      jobs: parallel ? parallelJobs : 1,
      failFast: mocharc.bail ? true : undefined,
      grep: grepOf(mocharc),
      forbidOnly: Boolean(mocharc['forbid-only']),
    },
    defaults: {
      timeout: timeoutOf(mocharc.timeout),
      retries: retries === undefined ? undefined : parseRetries(String(retries), source('retries')),
    },
    files: {
      inFolder,
      first: listOf(mocharc.file).map((name) => resolveFile(name, root)),
      hasSpec: spec.length > 0,
      areApart: Boolean(parallel),
    },
    notices: noticesOf(mocharc),
  };
}

/** For --globals without --mocha. `given` holds the preload modules and Node's flags. */
export function warnOfUnusedMocharc(root: string, given: string[]): Notice[] {
  if (!hasMocharc(root)) return [];
  const isLoaded = (name: string): boolean => {
    try {
      return given.includes(resolvePreload(name, root, root));
    } catch {
      return false;
    }
  };
  const warning = (text: string): Notice[] => [
    { level: 'warning', message: `${text} Give --mocha in place of --globals.` },
  ];
  try {
    const mocharc = readMocharc(root);
    const unused = [
      ...[...listOf(mocharc.require), ...listOf(mocharc.file)].filter((name) => !isLoaded(name)),
      ...nodeArgsOf(mocharc).filter((flag) => !given.includes(flag)),
    ].filter((name) => !COMPILER.test(name));
    return unused.length > 0
      ? warning(`mocha's settings have set-up that was not loaded: ${unused.join(', ')}.`)
      : [];
  } catch {
    return warning("mocha's settings could not be read, and may have set-up that was not loaded.");
  }
}
