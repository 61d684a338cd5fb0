// Runs only after the coordinator was killed: it kills what the journals show as alive, and removes the run's folder.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { JournalRecord } from '../common/protocol/journal.js';
import { removeTree } from '../coordinator/supervise/run-folder.js';
import { FileTail } from '../system/files/file-tail.js';
import { killGroup } from '../system/process/signals.js';

/** A process that was starting at the time may write its first record late. */
const SECOND_LOOK_MS = 200;

const folder = process.argv[2] as string;
const journals = new Map<string, FileTail>();

function killSurvivors(): void {
  const alive = new Set<number>();
  for (const name of readdirSync(folder).filter((candidate) => candidate.endsWith('.journal'))) {
    if (!journals.has(name)) journals.set(name, new FileTail(join(folder, name)));
    journals.get(name)?.readRecords<JournalRecord>((record) => {
      if (record?.type === 'spawned' || record?.type === 'begin') alive.add(record.pid);
      if (record?.type === 'reaped' || record?.type === 'released') alive.delete(record.pid);
    });
  }
  for (const pid of alive) killGroup(pid);
}

if (basename(folder).startsWith('deathtest-')) {
  killSurvivors();
  setTimeout(() => {
    killSurvivors();
    removeTree(folder);
  }, SECOND_LOOK_MS);
}
