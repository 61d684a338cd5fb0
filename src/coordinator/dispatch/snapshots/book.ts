// Hears which snapshots the tests have used. At the end of the run it names the obsolete ones, or writes the files.
import { relative, resolve } from 'node:path';
import { snapshotPathOf } from '../../../common/input/snapshot-file.js';
import type { JournalRecord } from '../../../common/protocol/journal.js';
import type { Notice } from '../../config/listener.js';
import type { Settings } from '../../config/settings.js';
import { hasFailed, type Outcome } from '../../supervise/outcome.js';
import { Findings, listed, review, update } from './findings.js';

type Plan = Extract<JournalRecord, { type: 'plan' }>;

export class SnapshotBook {
  private readonly byPath = new Map<string, Findings>();
  private readonly withheld = new Set<string>();

  constructor(private readonly settings: Pick<Settings, 'runRoot' | 'updateSnapshots'>) {}

  notePlan(file: string, { tests, defined }: Plan): void {
    if (defined > 0 && tests.length === defined)
      this.ofTestFile(file).allTests = new Set(tests.map(({ info }) => info.id));
  }

  noteOutcome(file: string, outcome: Outcome): void {
    const { subject, snapshots = [], parts, uncertain } = outcome;
    const isSound = !hasFailed(outcome) && !uncertain;
    const testId = subject.kind === 'test' ? subject.id : undefined;
    if (testId && isSound && !parts.some(({ type }) => type === 'skip'))
      this.ofTestFile(file).passed.add(testId);
    for (const { key, text, nodeFile } of snapshots) {
      const findings = nodeFile ? this.at(nodeFile, true) : this.ofTestFile(file);
      findings.used.add(key);
      if (text === undefined) continue;
      this.withheld[isSound ? 'delete' : 'add'](`${file} ${testId ?? subject.kind}`);
      if (!isSound) continue;
      if ((findings.taken.get(key) ?? text) !== text) findings.unsteady.add(key);
      findings.taken.set(key, text);
    }
  }

  async conclude(): Promise<Notice[]> {
    const notices: Notice[] = [];
    for (const [key, findings] of this.byPath) {
      const path = resolve(this.settings.runRoot, key);
      const name = relative(this.settings.runRoot, path);
      try {
        notices.push(...(await (this.settings.updateSnapshots ? update : review)(path, name, findings)));
      } catch (error) {
        // Without -u, each test that needs the file has failed with the same words.
        const level = this.settings.updateSnapshots ? 'error' : 'note';
        notices.push({ level, message: `${name} is left as it is: ${(error as Error).message}` });
      }
    }
    if (this.withheld.size > 0)
      notices.push({
        level: 'note',
        message: `These failed, so their snapshots are left as they are:${listed([...this.withheld])}`,
      });
    return notices;
  }

  private ofTestFile(file: string): Findings {
    return this.at(snapshotPathOf(file), false);
  }

  private at(path: string, isNodes: boolean): Findings {
    const findings = this.byPath.get(path) ?? new Findings(isNodes);
    this.byPath.set(path, findings);
    return findings;
  }
}
