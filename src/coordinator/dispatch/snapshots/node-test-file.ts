// node:test's files of snapshots, in the form in which Node writes them: a script that assigns to `exports`.
import { existsSync, readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import type { Snapshots } from '../../../common/input/snapshot-file.js';

export function readNodeSnapshots(path: string): Snapshots {
  const context = { exports: Object.create(null) as Record<string, string> };
  try {
    if (existsSync(path)) runInNewContext(readFileSync(path, 'utf8'), context);
  } catch (error) {
    throw new Error(
      `it cannot be read (${error}). Mend the file, or delete it and run all its tests with -u.`,
    );
  }
  return new Map(Object.entries(context.exports));
}

const forTemplate = (text: string): string => text.replace(/`|\$\{/g, '\\$&');

export function formatNodeSnapshots(snapshots: Snapshots): string {
  const byEscapedKey = new Map(
    [...snapshots].map(([key, text]) => [forTemplate(JSON.stringify(key).slice(1, -1)), text]),
  );
  return [...byEscapedKey.keys()]
    .sort()
    .map(
      (key) =>
        `exports[\`${key}\`] = \`${forTemplate(`${byEscapedKey.get(key)}`.replaceAll('\\', '\\\\'))}\`;\n`,
    )
    .join('\n');
}
