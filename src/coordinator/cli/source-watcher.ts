// For --watch: hears of changes to source files. Node's own recursive watch would take in node_modules.
import { type Dirent, type FSWatcher, readdirSync, watch } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const SOURCE = /\.([cm]?[jt]sx?|json|node|wasm)$/;
const SKIPPED_FOLDER = /^(node_modules|coverage|\..*)$/;

function entriesOf(folder: string): Dirent[] | undefined {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    // It has gone, or was a file.
    return undefined;
  }
}

function subfolders(folder: string): string[] {
  const entries = entriesOf(folder)?.filter(
    (entry) => entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name),
  );
  return entries ? [folder, ...entries.flatMap(({ name }) => subfolders(join(folder, name)))] : [];
}

const hasSources = (folder: string): boolean =>
  entriesOf(folder)?.some(({ name }) => SOURCE.test(name)) ?? false;

export class SourceWatcher {
  private readonly watchers = new Map<string, FSWatcher>();
  private readonly inTrees = new Set<string>();
  private files = new Set<string>();

  constructor(private readonly onChange: (path: string) => void) {}

  addTree(top: string): void {
    for (const folder of subfolders(top)) {
      this.inTrees.add(folder);
      this.watchFolder(folder);
    }
  }

  /** These count wherever they are, and whatever their names. They replace those of the last call. */
  setFiles(files: Set<string>): void {
    this.files = files;
    const folders = new Set([...files].map((file) => dirname(file)));
    for (const [folder, watcher] of this.watchers) {
      if (this.inTrees.has(folder) || folders.has(folder)) continue;
      watcher.close();
      this.watchers.delete(folder);
    }
    for (const folder of folders) if (!this.watchers.has(folder)) this.watchFolder(folder);
  }

  isInTree(path: string): boolean {
    return this.inTrees.has(dirname(path)) && !SKIPPED_FOLDER.test(basename(path));
  }

  private watchFolder(folder: string): void {
    this.watchers.get(folder)?.close();
    this.watchers.delete(folder);
    try {
      const watcher = watch(folder, (event, name) => name && this.hear(folder, name, event));
      this.watchers.set(
        folder,
        watcher.on('error', () => this.watchers.delete(folder)),
      );
    } catch (error) {
      // A test may have removed its own folder again.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
  }

  private hear(folder: string, name: string, event: string): void {
    const path = join(folder, name);
    const isInTree = this.isInTree(path);
    if (this.files.has(path) || (isInTree && SOURCE.test(name))) {
      this.onChange(path);
    } else if (isInTree && event === 'rename') {
      this.addTree(path);
      if (subfolders(path).some(hasSources)) this.onChange(path);
    }
  }
}
