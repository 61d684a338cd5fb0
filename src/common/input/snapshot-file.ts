// The file of a test file's snapshots. docs/snapshots.md states the format, and every later release has to read it.
import { existsSync } from 'node:fs';
import { readTextFile } from './text-file.js';

/** The lines of each snapshot as they stand in the file, by its key. */
export type Snapshots = Map<string, string>;

const FORMAT = 1;
const HEADER = /^# deathtest snapshots, format (\d+)$/;
const KEY = /^\[([^\s\]]+\] (?:\d+|".*"))$/;
/** A backslash, and what an editor, git or a terminal would hide or change. */
const FRAGILE = /[\\\p{Cc}\p{Cs}\u2028\u2029\ufeff]|\s$/gu;
const SHORT_ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\r': '\\r', '\n': '\\n' };

const escapeLine = (line: string): string =>
  line.replace(
    FRAGILE,
    (character) => SHORT_ESCAPES[character] ?? `\\u{${character.charCodeAt(0).toString(16)}}`,
  );

/** Not `.snap`, which jest would take for an obsolete file of its own, and delete. */
export const snapshotPathOf = (testFile: string): string => `${testFile}.snap.txt`;

/** `label` is the snapshot's name, or its number among those of the test that have none. */
export const keyOf = (testId: string, label: string | number): string =>
  `[${testId}] ${typeof label === 'number' ? label : `"${escapeLine(label)}"`}`;

export const testIdOf = (key: string): string => key.slice(1, key.indexOf(']'));

/** Different texts give different lines, so snapshots are compared in this form. */
export function toLines(text: string, kind: 'string' | 'printed'): string {
  const margin = kind === 'string' ? '|' : '>';
  return text
    .split('\n')
    .map((line) => (line === '' ? margin : `${margin} ${escapeLine(line)}`))
    .join('\n');
}

export function formatSnapshots(snapshots: Snapshots): string {
  // Padded, so that 10 follows 9. The order must not depend on the machine's language.
  const rank = (key: string): string =>
    key.replace(/\] (\d+)$/, (_, number) => `] ${number.padStart(9, '0')}`);
  const keys = [...snapshots.keys()].sort((a, b) => (rank(a) < rank(b) ? -1 : 1));
  return `# deathtest snapshots, format ${FORMAT}\n${keys.map((key) => `\n${key}\n${snapshots.get(key)}\n`).join('')}`;
}

/** Empty if there is no such file. Throws if any of it is not understood, so that an update cannot drop that part. */
export function readSnapshots(path: string): Snapshots {
  if (!existsSync(path)) return new Map();
  const lines = readTextFile(path).split(/\r\n?|\n/);
  const entries = new Map<string, string[]>();
  let hasHeader = false;
  let current: string[] | undefined;
  for (const [index, line] of lines.map((each) => each.trimEnd()).entries()) {
    const refuse = (problem: string): never => {
      throw new Error(
        `${path}:${index + 1} ${problem}. Mend the file, or delete it and run all its tests with -u.`,
      );
    };
    if (line === '') continue;
    if (!hasHeader) {
      const format = HEADER.exec(line)?.[1] ?? refuse(`should be "# deathtest snapshots, format ${FORMAT}"`);
      if (Number(format) !== FORMAT)
        throw new Error(
          `${path} has format ${format}, and this deathtest reads format ${FORMAT}. Update deathtest.`,
        );
      hasHeader = true;
    } else if (KEY.test(line)) {
      if (entries.has(line)) refuse(`has ${line} a second time`);
      current = [];
      entries.set(line, current);
    } else if (current && /^[|>]( |$)/.test(line)) current.push(line);
    else
      refuse(
        /^[<=>|]{7}/.test(line)
          ? 'has the mark of a merge conflict'
          : "is neither a snapshot's key nor one of its lines",
      );
  }
  return new Map([...entries].map(([key, body]) => [key, body.join('\n')]));
}
