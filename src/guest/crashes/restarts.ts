// Decides whether another worker goes on with a file.
import type { Crash, Past } from './records.js';

export const describeLostCoverage = (file: string): string =>
  `deathtest: what ${file} had covered until its process died is lost, so coverage is too low.\n`;

export class Restarts {
  readonly past: Past = { facts: [], crashes: [] };
  private readonly seen = new Set<string>();

  /**
   * Each restart rules something out, which bounds them. A test that has crashed uses up one of its tries. A hook or a
   * load that has crashed is not run again, and neither are tests run side by side again. So if anything but a test
   * crashes twice in the same phase, the workers have no way round it.
   */
  mayFollow(crash: Crash): boolean {
    const [first, ...others] = crash.suspects;
    this.past.crashes.push(crash);
    if (!first || (first.kind === 'file' && crash.phase !== 'load')) return false;
    if (first.kind === 'test' && others.length === 0) return true;
    const key = JSON.stringify([crash.phase, crash.suspects.map(({ id }) => id)]);
    return !this.seen.has(key) && Boolean(this.seen.add(key));
  }
}
