// For --watch: learns from each run what the test files depend on, and works out which of them a change affects.
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import {
  EVERYTHING,
  type WatchPlan,
  type WatchRecord,
  watchLogPath,
  watchPlanPath,
} from '../../common/protocol/watch-log.js';
import type { Listener } from '../config/listener.js';
import type { Settings } from '../config/settings.js';

const AFFECTS_ALL = /^(package|tsconfig.*)\.json$|^deathtest\.config\./;

/** The watcher's side. */
export class Dependencies {
  readonly folder: string;
  private readonly byFile = new Map<string, Set<string>>();
  private readonly failed = new Set<string>();

  constructor(tmpRoot: string) {
    this.folder = mkdtempSync(join(tmpRoot, 'deathtest-watch-'));
    process.on('exit', () => rmSync(this.folder, { recursive: true, force: true }));
  }

  loaded(): Set<string> {
    return new Set(
      [...this.byFile.values()].flatMap((paths) => [...paths].filter((path) => path !== EVERYTHING)),
    );
  }

  isLoaded(path: string): boolean {
    return [...this.byFile.values()].some((paths) => paths.has(path));
  }

  /** A file that no test is known to load may be read or started by any. */
  private affectsAll(path: string): boolean {
    return (
      !this.isLoaded(path) ||
      AFFECTS_ALL.test(basename(path)) ||
      this.byFile.get(EVERYTHING)?.has(path) === true
    );
  }

  /** Call it before each run. */
  plan(changed: string[]): void {
    const runsAll = this.failed.has('') || changed.some((path) => this.affectsAll(path));
    const isAffected = ([file, paths]: [string, Set<string>]): boolean =>
      runsAll || this.failed.has(file) || paths.has(EVERYTHING) || changed.some((path) => paths.has(path));
    const affected = new Set([...this.byFile].filter(isAffected).map(([file]) => file));
    // What is about to run says anew what it depends on. A preload module does so in every run.
    for (const file of [...affected, EVERYTHING]) this.byFile.delete(file);
    const plan: WatchPlan = { first: [...this.failed], unaffected: [...this.byFile.keys()] };
    this.failed.clear();
    writeFileSync(watchPlanPath(this.folder), JSON.stringify(plan));
    writeFileSync(watchLogPath(this.folder), '');
  }

  /** Call it after each run. */
  learn(): void {
    for (const line of readFileSync(watchLogPath(this.folder), 'utf8').split('\n').slice(0, -1)) {
      const record: WatchRecord = JSON.parse(line);
      if ('failed' in record) this.failed.add(record.file);
      else this.byFile.set(record.file, (this.byFile.get(record.file) ?? new Set()).add(record.dependsOn));
    }
  }
}

/** The run's side: gives the files to run in their order, and a listener that tells the watcher how they did. */
export function followWatchPlan(
  folder: string,
  files: string[],
  { root, failFast }: Settings,
): [files: string[], listener: Listener] {
  const { first, unaffected }: WatchPlan = JSON.parse(readFileSync(watchPlanPath(folder), 'utf8'));
  const log = (record: WatchRecord): void =>
    appendFileSync(watchLogPath(folder), `${JSON.stringify(record)}\n`);
  let isCutShort = false;
  const listener: Listener = {
    onFilePlanned: ({ file }) => log({ file, dependsOn: join(root, file) }),
    // A test that was skipped may have been cut off by --fail-fast, and has then not shown what it loads.
    onTestEnd({ file, status }) {
      if (status === 'failed') log({ file, failed: true });
      else if (status === 'skipped' && isCutShort) log({ file, dependsOn: EVERYTHING });
      isCutShort ||= failFast && status === 'failed';
    },
  };
  const rest = files.filter((file) => !first.includes(file) && !unaffected.includes(file));
  return [[...files.filter((file) => first.includes(file)), ...rest], listener];
}
