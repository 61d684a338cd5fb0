// The run's temporary folder, and the guardian that cleans up if the coordinator is killed.
import { spawn } from 'node:child_process';
import {
  appendFileSync,
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
} from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../common/input/usage-error.js';
import { journalPath } from '../../common/protocol/job.js';
import type { JournalRecord } from '../../common/protocol/journal.js';

// A shell costs next to nothing while it waits. It starts Node only if the pipe closes without a word.
const GUARDIAN = 'read word; [ "$word" = done ] || exec "$@"';

function openUp(folder: string): void {
  chmodSync(folder, 0o700);
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) openUp(join(folder, entry.name));
  }
}

/** Also when a test has taken the permissions away. Gives the reason if it stays. */
export function removeTree(path: string): string | undefined {
  const remove = (): void => rmSync(path, { recursive: true, force: true, maxRetries: 3, retryDelay: 10 });
  try {
    try {
      remove();
    } catch {
      openUp(path);
      remove();
    }
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

export class RunFolder {
  readonly path: string;
  readonly stopFile: string;
  private count = 0;
  private dismissGuardian: () => Promise<unknown> = async () => {};

  constructor(tmpRoot: string) {
    try {
      mkdirSync(tmpRoot, { recursive: true });
      this.path = realpathSync(mkdtempSync(join(tmpRoot, 'deathtest-')));
    } catch (error) {
      throw new UsageError(
        `Cannot make a temporary folder in ${tmpRoot}: ${(error as Error).message}. Set TMPDIR to a writable folder.`,
      );
    }
    this.stopFile = join(this.path, 'stop');
  }

  startGuardian(): void {
    if (!existsSync('/bin/sh')) return;
    const sweep = [process.execPath, join(__dirname, 'sweep.cjs'), this.path];
    const env = { ...process.env, NODE_OPTIONS: '' };
    const guardian = spawn('/bin/sh', ['-c', GUARDIAN, 'sh', ...sweep], {
      stdio: ['pipe', 'ignore', 'ignore'],
      detached: true,
      env,
      cwd: '/',
    });
    const gone = new Promise((resolve) => guardian.on('exit', resolve).on('error', resolve));
    guardian.stdin?.on('error', () => {});
    this.dismissGuardian = () => {
      guardian.stdin?.end('done\n');
      return gone;
    };
  }

  /** A path that nothing else in the run starts with. */
  nextBase(): string {
    return join(this.path, String(this.count++));
  }

  /** Tells the guardian of a process group that no job's journal knows of. */
  note(record: JournalRecord): void {
    appendFileSync(journalPath(join(this.path, 'run')), `${JSON.stringify(record)}\n`);
  }

  async remove(): Promise<string | undefined> {
    const problem = removeTree(this.path);
    await this.dismissGuardian();
    return problem;
  }
}
