// Node would write a file of snapshots from what one process has seen, which here is one test. So they are taken from it.
import { afterBuiltinLoads } from '../internals.js';
import { apply } from '../originals.js';

interface SnapshotFile {
  snapshotFile?: unknown;
  setSnapshot?(key: string, escaped: string): void;
}

interface SnapshotManager {
  resolveSnapshotFile?(testFile: string): SnapshotFile;
  writeSnapshotFiles(): void;
  createAssert(): unknown;
}

export type TakeSnapshot = (path: string, key: string, text: string) => void;

function refuse(): never {
  throw new Error(
    `deathtest cannot update node:test's snapshots on Node ${process.version}, which lacks SnapshotFile.setSnapshot. ` +
      'Write them with node --test --test-update-snapshots.',
  );
}

export function divertSnapshots(take: TakeSnapshot): void {
  type Exports = { SnapshotManager: { prototype: SnapshotManager } };
  afterBuiltinLoads<Exports>('internal/test_runner/snapshot', ({ exports }) => {
    const manager = exports.SnapshotManager.prototype;
    const { resolveSnapshotFile } = manager;
    manager.writeSnapshotFiles = () => {};
    if (!resolveSnapshotFile) manager.createAssert = () => refuse;
    manager.resolveSnapshotFile = function (testFile) {
      const file: SnapshotFile = apply(resolveSnapshotFile ?? refuse, this, [testFile]);
      const path = file.snapshotFile;
      if (!file.setSnapshot || typeof path !== 'string') refuse();
      // Node has escaped the text for a template literal.
      file.setSnapshot = (key, escaped) => take(path, key, escaped.replace(/\\([\\`$])/g, '$1'));
      return file;
    };
  });
}
