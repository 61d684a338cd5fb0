// The package has no install script, since package managers refuse or skip those. Where none of its addons loads, the
// first run builds one.
import { accessSync, constants, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { lookForAddonAgain, ownBuilds, whyNoAddon } from './addon.js';

const BUILD_TIMEOUT_MS = 600_000;

function isWritable(file: string): boolean {
  try {
    mkdirSync(dirname(file), { recursive: true });
    accessSync(dirname(file), constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Gives why it could not. A failure is remembered, since each try takes some seconds. */
function build(triesAgain: boolean): string | undefined {
  const script = join(__dirname, '../scripts/build-addon.js');
  if (!existsSync(script)) return 'its source is missing. Install deathtest again';
  const target = ownBuilds().find(isWritable);
  if (!target) return 'there is no folder to put it in. Set XDG_CACHE_HOME to a writable one';
  const failure = `${target}.failed`;
  if (triesAgain) rmSync(failure, { force: true });
  if (existsSync(failure)) return readFileSync(failure, 'utf8');
  process.stderr.write('deathtest: building the native addon for this system. This happens once.\n');
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  // The user's flags may load code that is meant for tests.
  const options = {
    encoding: 'utf8',
    timeout: BUILD_TIMEOUT_MS,
    env: { ...process.env, NODE_OPTIONS: '' },
  } as const;
  const { status, stderr, error } = spawnSync(process.execPath, [script, '--to', target], options);
  lookForAddonAgain();
  const problem = status === 0 ? whyNoAddon()?.reason : (error?.message ?? stderr.trim());
  if (problem === undefined) return undefined;
  // A build that was interrupted has not failed.
  if (status !== null) writeFileSync(failure, problem);
  return problem;
}

/** Call it before the addon is first needed, and not in a process of the run's own. It builds once at most. Only `doctor` tries again. */
export function buildAddonIfNoneFits(triesAgain = false): void {
  const { reason, isWorthBuilding } = whyNoAddon() ?? {};
  const problem = isWorthBuilding ? build(triesAgain) : undefined;
  const advice = triesAgain ? '' : ', then run `npx deathtest doctor`';
  if (problem) lookForAddonAgain(`${reason}, and one could not be built: ${problem}${advice}`);
}
