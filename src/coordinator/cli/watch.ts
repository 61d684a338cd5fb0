// --watch: runs the command again, as a new process, whenever a source file changes. `affected.ts` narrows that run.
import { type ChildProcess, spawn } from 'node:child_process';
import { relative } from 'node:path';
import { WATCH_FOLDER } from '../../common/protocol/watch-log.js';
import type { Settings } from '../config/settings.js';
import { exitCodeOf, SIGNALS } from '../dispatch/interrupts.js';
import { Dependencies } from './affected.js';
import { Echoes } from './echoes.js';
import { findTests } from './find-tests.js';
import { linkedPackages } from './linked-packages.js';
import { SourceWatcher } from './source-watcher.js';

/** Editors save in several steps. */
const QUIET_MS = 100;
const MARKER = 'DEATHTEST_WATCHED';

export const isWatched = (): boolean => process.env[MARKER] === String(process.ppid);

export function watch(settings: Settings): Promise<number> {
  // A path that does not exist is an error now, not on every change.
  findTests(settings);
  const reports = new Set(settings.outputs.map(({ path }) => path));
  const dependencies = new Dependencies(settings.tmpRoot);
  const say = (text: string): boolean => process.stderr.write(`\n${text}\n`);
  const list = (paths: string[]): string =>
    relative(settings.root, paths.at(-1) as string) +
    (paths.length > 1 ? ` and ${paths.length - 1} more` : '');
  return new Promise((resolve) => {
    let running: ChildProcess | undefined;
    const changed = new Set<string>();
    /** They start no run, and the next one takes them into account. */
    let postponed: string[] = [];
    let stoppedBy: string | undefined;
    let quiet: NodeJS.Timeout | undefined;

    function start(): void {
      if (running) return;
      const paths = [...changed];
      if (paths.length > 0) say(`${list(paths)} changed.`);
      changed.clear();
      dependencies.plan([...paths, ...postponed]);
      postponed = [];
      const env = { ...process.env, [MARKER]: String(process.pid), [WATCH_FOLDER]: dependencies.folder };
      running = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
        stdio: 'inherit',
        env,
      });
      // The last changes that the run made may be heard of in the same turn as its end.
      running.on('close', () => setImmediate(finish));
    }

    function finish(): void {
      running = undefined;
      dependencies.learn();
      if (stoppedBy) return resolve(exitCodeOf(stoppedBy));
      watcher.setFiles(dependencies.loaded());
      if (echoes.callForRun([...changed])) return start();
      postponed = [...changed];
      changed.clear();
      if (postponed.length > 0)
        say(
          `${list(postponed)} changed during the run. Tests seem to write there, so that starts no new one.`,
        );
      say('Watching for changes. Press Ctrl-C to stop.');
    }

    for (const signal of SIGNALS) {
      process.on(signal, () => {
        stoppedBy = signal;
        if (running) running.kill(signal);
        else resolve(exitCodeOf(signal));
      });
    }
    const watcher = new SourceWatcher((path) => {
      if (reports.has(path)) return;
      changed.add(path);
      clearTimeout(quiet);
      quiet = setTimeout(() => changed.size > 0 && start(), QUIET_MS);
    });
    // A module in a temporary or hidden folder is likely to be one that a test has generated.
    const echoes = new Echoes(
      (path) => !watcher.isInTree(path) || (path.endsWith('.json') && !dependencies.isLoaded(path)),
    );
    const folders = settings.projects.flatMap(({ root }) => [root, ...linkedPackages(root)]);
    for (const folder of new Set(folders)) watcher.addTree(folder);
    start();
  });
}
