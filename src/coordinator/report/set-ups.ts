import type { FileSetUp } from '../../common/protocol/results.js';

export const noSetUp = (file: string): FileSetUp => ({ file, loadMs: 0, hooksMs: 0, loads: 0, runs: 0 });

/** Adds up each file's set-up over iterations or shards. */
export class SetUps {
  readonly #byFile = new Map<string, FileSetUp>();

  add(added: FileSetUp): void {
    const sum = this.#byFile.get(added.file) ?? noSetUp(added.file);
    for (const key of ['loadMs', 'hooksMs', 'loads', 'runs'] as const) sum[key] += added[key];
    this.#byFile.set(added.file, sum);
  }

  list(): FileSetUp[] {
    return [...this.#byFile.values()].sort((a, b) => (a.file < b.file ? -1 : 1));
  }
}
