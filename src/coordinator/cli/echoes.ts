// For --watch: a change during a run may be the user's or a test's. Only a test's comes back with every run.

/** How many runs in a row such changes may start. Tests seldom write source files, and people often save them. */
const MOST_FOR_OUTPUT = 1;
const MOST_FOR_SOURCE = 5;

export class Echoes {
  private runsInARow = 0;
  /** Output that has come back before. */
  private readonly written = new Set<string>();

  constructor(private readonly looksLikeOutput: (path: string) => boolean) {}

  /** Call it after each run, with what changed during it. */
  callForRun(changed: string[]): boolean {
    const counts = (path: string): boolean =>
      this.looksLikeOutput(path)
        ? this.runsInARow < MOST_FOR_OUTPUT && !this.written.has(path)
        : this.runsInARow < MOST_FOR_SOURCE;
    const runsAgain = changed.some(counts);
    if (!runsAgain) for (const path of changed.filter(this.looksLikeOutput)) this.written.add(path);
    this.runsInARow = runsAgain ? this.runsInARow + 1 : 0;
    return runsAgain;
  }
}
