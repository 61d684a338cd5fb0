import { closeSync, mkdirSync, openSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeFileError } from '../../../common/input/file-error.js';
import { statOf } from '../../../common/input/missing-path.js';
import { UsageError } from '../../../common/input/usage-error.js';
import type { ReportOutput } from '../../config/settings.js';
import { jsonReport } from './json.js';
import { junitReport } from './junit.js';
import type { Report } from './report.js';
import { xmlReport } from './xml.js';

const BATCH_LENGTH = 65_536;

/** A device or a pipe, which has to be written in place and only once. */
export function isStream(path: string): boolean {
  if (/^\/dev\/(stdout$|stderr$|fd\/)/.test(path)) return true;
  const stats = statOf(path);
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

function writePieces(path: string, flags: string, pieces: Iterable<string>): void {
  const descriptor = openSync(path, flags);
  try {
    let batch = '';
    for (const piece of pieces) {
      batch += piece;
      if (batch.length < BATCH_LENGTH) continue;
      writeFileSync(descriptor, batch);
      batch = '';
    }
    writeFileSync(descriptor, batch);
  } finally {
    closeSync(descriptor);
  }
}

function replaceFile(path: string, pieces: Iterable<string>): void {
  const target = statOf(path) ? realpathSync(path) : path;
  mkdirSync(dirname(target), { recursive: true });
  // Containers that share a folder may share a process id too.
  const temporary = join(dirname(target), `.deathtest-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    writePieces(temporary, 'wx', pieces);
    renameSync(temporary, target);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** A reader sees the old file or the whole new one. The text never has to be in memory all at once. */
export function writeAtomically(path: string, pieces: Iterable<string>): void {
  try {
    if (isStream(path)) writePieces(path, 'a', pieces);
    else replaceFile(path, pieces);
  } catch (error) {
    throw new UsageError(`Cannot write the report ${path}: ${describeFileError(error)}.`);
  }
}

export function writeReport({ format, path }: ReportOutput, report: Report): void {
  writeAtomically(path, { xml: xmlReport, junit: junitReport, json: jsonReport }[format](report));
}
