import { accessSync, constants, existsSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, parse, resolve, sep } from 'node:path';
import { describeFileError } from '../../common/input/file-error.js';
import { UsageError } from '../../common/input/usage-error.js';
import type { ReportOutput } from './settings.js';
import { defaultReportPath, type OutputRequest } from './values.js';

/** Settles where each report goes, and finds out now, not after the tests, whether it can be written. */
export function prepareOutputs(requests: OutputRequest[], folder: string): ReportOutput[] {
  const outputs = new Map<string, ReportOutput>();
  for (const { format, path: written = defaultReportPath(format) } of requests) {
    const isFolder = written.endsWith('/') || written.endsWith(sep);
    let path = resolve(folder, written);
    try {
      createFolders(isFolder ? path : dirname(path));
      if (isFolder) path = reserveName(path, format === 'json' ? 'json' : 'xml');
      else checkWritable(path);
    } catch (error) {
      throw new UsageError(`Cannot write the ${format} report to ${written}: ${describeFileError(error)}.`);
    }
    if ((outputs.get(path)?.format ?? format) !== format) {
      throw new UsageError(
        `The ${outputs.get(path)?.format} and ${format} reports would both go to ${written}. Give each its own path.`,
      );
    }
    outputs.set(path, { format, path });
  }
  return [...outputs.values()];
}

/** Node's recursive mkdir never returns where a file system answers "no such file" to every attempt. */
function createFolders(folder: string): void {
  if (existsSync(folder) || dirname(folder) === folder) return;
  createFolders(dirname(folder));
  succeedsUnlessTaken(() => mkdirSync(folder));
}

function checkWritable(path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) throw new Error('it is a folder. Name a file, or end the path with /');
  if (stats) accessSync(path, constants.W_OK);
  if (stats && !stats.isFile()) return;
  // A report is written beside its place and then renamed, so the folder has to take a new file.
  const probe = join(dirname(path), `.deathtest-${process.pid}.probe`);
  writeFileSync(probe, '');
  rmSync(probe, { force: true });
}

/** A hidden marker holds the name until this process ends, so runs that share the folder keep all their reports. */
function reserveName(folder: string, extension: string): string {
  // As in GoogleTest it is named after the program, which may be a link with a name of its own.
  const program = parse(process.argv[1] ?? 'deathtest').name;
  for (let number = 0; ; number++) {
    const name = `${program}${number === 0 ? '' : `_${number}`}.${extension}`;
    const path = join(folder, name);
    const marker = join(folder, `.${name}.reserved`);
    if (existsSync(path) || !succeedsUnlessTaken(() => writeFileSync(marker, '', { flag: 'wx' }))) continue;
    process.once('exit', () => rmSync(marker, { force: true }));
    // Its last holder may have finished between the two checks above.
    if (!existsSync(path)) return path;
  }
}

function succeedsUnlessTaken(create: () => void): boolean {
  try {
    create();
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}
