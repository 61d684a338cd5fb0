// `deathtest/vitest`: gives each project a pool of our own, and changes nothing else.
import { BOOLEAN, checkOptions } from '../../../common/input/shapes.js';
import { spinLimit } from '../../crashes/spin-limit.js';
import { POOL_NAME } from '../worker.js';
import { Launcher } from './launcher.js';
import type { PoolOptions, Project, Vitest } from './main-process.js';
import { ResumingWorker } from './pool-worker.js';

export interface PluginOptions {
  /** With `false`, each file starts a new Node process, as it does where there is no fork. */
  warm?: boolean;
}

/** As much of Vite's type for a plug-in as a config needs. */
export interface Plugin {
  name: string;
}

const NAME = 'deathtest';
const NO_PROJECT =
  'deathtest: the plug-in was in none of the projects that ran, so it did nothing. Add deathtest() to the plugins of each.\n';

const launchers = new WeakMap<Vitest, Launcher>();
let hasFoundProject = false;

/** vitest forgets what it has to close when its config changes, and then calls the plug-in again. */
function launcherOf(vitest: Vitest): Launcher {
  const launcher = launchers.get(vitest) ?? new Launcher(vitest);
  launchers.set(vitest, launcher);
  vitest.onClose(() => launcher.close());
  return launcher;
}

function takeOver({ config, name }: Project, vitest: Vitest, { warm = true }: PluginOptions): void {
  // Those tests run in a browser, and so have no process to lose.
  if (config.pool === POOL_NAME || config.browser?.enabled) return;
  if (config.pool !== 'forks') {
    const where = name ? ` of the project ${name}` : '';
    throw new Error(
      `deathtest() gives each file a process, and so cannot honour the setting pool: '${config.pool}'${where}. Remove one of the two.`,
    );
  }
  const launcher = launcherOf(vitest);
  const createPoolWorker = (options: PoolOptions): object => new ResumingWorker(options, launcher, warm);
  config.pool = POOL_NAME;
  config.poolRunner = { name: POOL_NAME, createPoolWorker };
}

function checkVersion({ version }: Vitest): void {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (major < 4 || (major === 4 && minor < 1))
    throw new Error(`deathtest() needs vitest 4.1 or later, and this is ${version}. Update vitest.`);
}

/** For the `plugins` of a vitest config. A crash then fails one test, and on Linux each file starts from a warm fork. */
export function deathtest(given: PluginOptions = {}): Plugin {
  const options: PluginOptions = checkOptions(given, { warm: BOOLEAN }, ['warm'], {
    unknown: (name) => `deathtest() has no option "${name}". Its only one is warm.`,
    invalid: ({ path, wanted }) => `The option ${path} of deathtest() must be ${wanted}.`,
  });
  spinLimit();
  let hasProjects = false;
  const forProjects = {
    name: NAME,
    configureVitest({ project, vitest }: { project: Project; vitest: Vitest }): void {
      hasFoundProject = true;
      checkVersion(vitest);
      const isInRoot = vitest.vite.config.plugins.some(({ name }) => name === NAME);
      takeOver(project, vitest, options);
      for (const other of isInRoot ? vitest.projects : []) takeOver(other, vitest, options);
    },
  };
  const plugin = {
    ...forProjects,
    // vitest calls only the plug-ins of its projects, which need not inherit those of the root.
    config({ test }: { test?: { projects?: unknown[] } }): void {
      hasProjects = Boolean(process.env.VITEST && test?.projects);
      for (const project of test?.projects ?? []) {
        const inline = project as { plugins?: unknown[] };
        if (typeof project === 'object') inline.plugins = [...(inline.plugins ?? []), forProjects];
      }
    },
    closeBundle(): void {
      if (hasProjects && !hasFoundProject) process.stderr.write(NO_PROJECT);
      hasProjects = false;
    },
  };
  return plugin;
}
