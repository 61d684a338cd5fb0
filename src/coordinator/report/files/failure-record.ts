// The record for --last-failed: each test that failed when it last ran. docs/cli.md states its format.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { statOf } from '../../../common/input/missing-path.js';
import { arrayOf, fields, optional, STRING, shape } from '../../../common/input/shapes.js';
import { relativePath } from '../../../common/plan/glob.js';
import { foldersUpFrom } from '../../../common/plan/walk.js';
import type { TestResult } from '../../../common/protocol/results.js';
import type { Listener } from '../../config/listener.js';
import type { Settings } from '../../config/settings.js';
import { keyOf } from '../text.js';

/** Without `id` it is the whole file. An empty `file` stands for a failure outside any file. */
export interface Failure {
  file: string;
  id?: string | undefined;
}

const FORMAT_VERSION = 1;
const RECORD = fields({
  formatVersion: shape('known', (value) => value === FORMAT_VERSION),
  failed: arrayOf(fields<Failure>({ file: STRING, id: optional(STRING) })),
});

/** Each working folder has its own, in the nearest node_modules. */
function pathOfRecord(root: string): string | undefined {
  const home = foldersUpFrom(root).find((folder) => statOf(join(folder, 'node_modules'))?.isDirectory());
  if (home === undefined) return undefined;
  const suffix = home === root ? '' : `-${encodeURIComponent(relativePath(home, root))}`;
  return join(home, 'node_modules/.cache/deathtest', `last-failed${suffix}.json`);
}

/** Undefined if there is no record that this release can read. Files that are gone are left out. */
export function readFailures(root: string): Failure[] | undefined {
  const path = pathOfRecord(root);
  try {
    const record = path === undefined ? undefined : RECORD(JSON.parse(readFileSync(path, 'utf8')), '');
    return record?.failed.filter(({ file }) => statOf(resolve(root, file)));
  } catch {
    return undefined;
  }
}

function save(root: string, failed: Failure[]): void {
  const path = pathOfRecord(root);
  const { writeAtomically } = require('./write.js') as typeof import('./write.js');
  try {
    if (path) writeAtomically(path, [`${JSON.stringify({ formatVersion: FORMAT_VERSION, failed })}\n`]);
  } catch {
    // A read-only checkout is no reason to fail. --last-failed then says that it has no record.
  }
}

/** An earlier failure stays in the record until a run has shown that it is over. */
export function failureRecorder({ root, paths, filter, grep, shard, picks, failFast }: Settings): Listener {
  const failures = new Map<string, Failure>();
  const ended = new Set<string>();
  const planned = new Set<string>();
  const isCutShort = (): boolean => failFast && failures.size > 0;

  function onResult({ kind, file, id, status }: TestResult): void {
    const failure = kind === 'test' ? { file, id } : { file };
    if (status === 'failed') failures.set(keyOf(file, failure.id ?? ''), failure);
    else if (status === 'passed' || !isCutShort()) ended.add(keyOf(file, id));
  }

  return {
    onFilePlanned: ({ file }) => void planned.add(file),
    onTestEnd: onResult,
    onTestDisabled: onResult,
    onTestProgramEnd({ interruptedBy, iterations }) {
      const isNarrowed = filter !== undefined || grep !== undefined || shard !== undefined;
      const isComplete =
        iterations > 0 && !isNarrowed && !interruptedBy && !isCutShort() && !failures.has(keyOf('', ''));
      const ranWhole = (file: string): boolean =>
        file === '' ? paths.length === 0 : planned.has(file) && !('lines' in (picks?.get(file) ?? {}));
      const earlier = readFailures(root);
      const kept = (earlier ?? []).filter(({ file, id = '' }) => {
        const key = keyOf(file, id);
        return !failures.has(key) && !ended.has(key) && !(isComplete && ranWhole(file));
      });
      if (failures.size > 0 || kept.length !== earlier?.length) save(root, [...kept, ...failures.values()]);
    },
  };
}
