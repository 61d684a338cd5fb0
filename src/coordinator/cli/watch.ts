// --watch: runs the command again, as a new process, whenever a source file changes. `affected.ts` narrows that run.
import { type ChildProcess, spawn } from 'node:child_process';
import { type FSWatcher, readdirSync, watch as watchFolder } from 'node:fs';
import { join, relative } from 'node:path';
import { discoverFiles } from '../../common/plan/discover.js';
import { WATCH_FOLDER } from '../../common/protocol/watch-log.js';
import type { Settings } from '../config/settings.js';
import { exitCodeOf, SIGNALS } from '../dispatch/interrupts.js';
import { Dependencies } from './affected.js';

/** Editors save in several steps. */
const QUIET_MS = 100;
const SOURCE = /\.([cm]?[jt]sx?|json|node|wasm)$/;
const SKIPPED_FOLDER = /^(node_modules|coverage|\..*)$/;
const MARKER = 'DEATHTEST_WATCHED';

export const isWatched = (): boolean => process.env[MARKER] === String(process.ppid);

function subfolders(folder: string): string[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true }).filter(
      (entry) => entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name),
    );
    return [folder, ...entries.flatMap(({ name }) => subfolders(join(folder, name)))];
  } catch {
    // It has gone, or was a file.
    return [];
  }
}

/** Node's own recursive watch would take in node_modules. */
function watchTree(root: string, onChange: (path: string) => void): void {
  const watchers = new Map<string, FSWatcher>();
  function add(top: string): void {
    for (const folder of subfolders(top)) {
      watchers.get(folder)?.close();
      const watcher = watchFolder(folder, (event, name) => {
        if (!name || SKIPPED_FOLDER.test(name)) return;
        const path = join(folder, name);
        if (SOURCE.test(name)) return onChange(path);
        if (event !== 'rename') return;
        add(path);
        const hasSources = (inner: string): boolean => readdirSync(inner).some((entry) => SOURCE.test(entry));
        if (subfolders(path).some(hasSources)) onChange(path);
      });
      watchers.set(
        folder,
        watcher.on('error', () => watchers.delete(folder)),
      );
    }
  }
  add(root);
}

export function watch(settings: Settings): Promise<number> {
  // A path that does not exist is an error now, not on every change.
  discoverFiles(settings, () => {});
  const reports = new Set(settings.outputs.map(({ path }) => path));
  const dependencies = new Dependencies(settings.tmpRoot);
  const say = (text: string): boolean => process.stderr.write(`\n${text}\n`);
  return new Promise((resolve) => {
    let running: ChildProcess | undefined;
    const changed = new Set<string>();
    let stoppedBy: string | undefined;
    let quiet: NodeJS.Timeout | undefined;

    function start(): void {
      if (running) return;
      const paths = [...changed];
      const others = paths.length > 1 ? ` and ${paths.length - 1} more` : '';
      if (paths.length > 0) say(`${relative(settings.root, paths.at(-1) as string)}${others} changed.`);
      changed.clear();
      dependencies.plan(paths);
      const env = { ...process.env, [MARKER]: String(process.pid), [WATCH_FOLDER]: dependencies.folder };
      running = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
        stdio: 'inherit',
        env,
      });
      running.on('close', () => {
        running = undefined;
        dependencies.learn();
        if (stoppedBy) resolve(exitCodeOf(stoppedBy));
        else if (changed.size > 0) start();
        else say('Watching for changes. Press Ctrl-C to stop.');
      });
    }

    for (const signal of SIGNALS) {
      process.on(signal, () => {
        stoppedBy = signal;
        if (running) running.kill(signal);
        else resolve(exitCodeOf(signal));
      });
    }
    watchTree(settings.root, (path) => {
      if (reports.has(path)) return;
      changed.add(path);
      clearTimeout(quiet);
      quiet = setTimeout(() => changed.size > 0 && start(), QUIET_MS);
    });
    start();
  });
}
