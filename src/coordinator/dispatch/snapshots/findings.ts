import {
  formatSnapshots,
  readSnapshots,
  type Snapshots,
  testIdOf,
} from '../../../common/input/snapshot-file.js';
import { countOf } from '../../../common/print/print.js';
import type { Notice } from '../../config/listener.js';

const MOST_NAMED = 20;

/** What the run has learnt about one file of snapshots. */
export class Findings {
  readonly taken: Snapshots = new Map();
  /** The keys that were given different texts. */
  readonly unsteady = new Set<string>();
  readonly used = new Set<string>();
  /** These tests have run to their end, and so have used all the snapshots that they need. */
  readonly passed = new Set<string>();
  /** Known only if the run has selected the whole test file. */
  allTests: Set<string> | undefined;

  constructor(readonly isNodes: boolean) {}

  isObsolete(key: string): boolean {
    if (this.isNodes || this.used.has(key)) return false;
    return this.passed.has(testIdOf(key)) || this.allTests?.has(testIdOf(key)) === false;
  }
}

export const listed = (keys: string[]): string =>
  [
    ...keys.slice(0, MOST_NAMED),
    ...(keys.length > MOST_NAMED ? [`and ${keys.length - MOST_NAMED} more`] : []),
  ]
    .map((key) => `\n  ${key}`)
    .join('');

const nodeFormat = (): typeof import('./node-test-file.js') => require('./node-test-file.js');
const writer = (): typeof import('./rewrite.js') => require('./rewrite.js');

/** It is only a note, since a test or a snapshot that is for another platform looks obsolete here. */
export function review(path: string, name: string, findings: Findings): Notice[] {
  const obsolete = [...readSnapshots(path).keys()].filter((key) => findings.isObsolete(key));
  const message = `${name} has ${countOf(obsolete.length, 'obsolete snapshot')}, which -u removes:${listed(obsolete)}`;
  return obsolete.length > 0 ? [{ level: 'note', message }] : [];
}

export async function update(path: string, name: string, findings: Findings): Promise<Notice[]> {
  const { isNodes, taken, unsteady } = findings;
  if (unsteady.size > 0)
    throw new Error(
      'these snapshots were given different values in one run. Take out what varies, and give each test its own name.' +
        listed([...unsteady]),
    );
  const read = isNodes ? nodeFormat().readNodeSnapshots : readSnapshots;
  const format = isNodes ? nodeFormat().formatNodeSnapshots : formatSnapshots;
  const stored = read(path);
  const written = [...taken].filter(([key, text]) => stored.get(key) !== text);
  const obsolete = [...stored.keys()].filter((key) => findings.isObsolete(key));
  if (written.length + obsolete.length === 0) return [];
  await writer().rewrite(path, () => {
    const revised = new Map([...read(path), ...written]);
    for (const key of obsolete) revised.delete(key);
    return revised.size > 0 ? format(revised) : undefined;
  });
  const messages = [
    written.length > 0 && `Wrote ${countOf(written.length, 'snapshot')} to ${name}.`,
    obsolete.length > 0 &&
      `Removed ${countOf(obsolete.length, 'obsolete snapshot')} from ${name}:${listed(obsolete)}`,
  ];
  return messages.flatMap((message) => (message ? { level: 'note', message } : []));
}
