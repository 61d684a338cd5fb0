// V8's counts, in the form in which Node writes them and c8 reads them.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { contains } from '../../../common/plan/glob.js';
import { mergeCounts } from '../../../system/node/merge-counts.js';

export interface SourceMapEntry {
  lineLengths?: number[];
  data: { sources: string[] } | null;
}

export interface Counts {
  result: Profiler.ScriptCoverage[];
  'source-map-cache'?: Record<string, SourceMapEntry>;
}

export const noCounts = (): Counts => ({ result: [], 'source-map-cache': {} });

export function addCounts(sum: Counts, added: Counts): Counts {
  const result = mergeCounts(sum.result, added.result);
  return { result, 'source-map-cache': { ...sum['source-map-cache'], ...added['source-map-cache'] } };
}

/** Nearly all that a process counts is Node's own code, ours, or a dependency's. */
function isUsers(url: string): boolean {
  if (!url.startsWith('file:///') || url.includes('/node_modules/')) return false;
  const path = fileURLToPath(url);
  return !contains(__dirname, path) && existsSync(path);
}

function readUsersCounts(path: string): Counts {
  let counts: Counts;
  try {
    counts = JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    // Its process was killed as it wrote.
    return noCounts();
  }
  const maps = Object.entries(counts['source-map-cache'] ?? {});
  return {
    result: counts.result.filter(({ url }) => isUsers(url)),
    'source-map-cache': Object.fromEntries(maps.filter(([url]) => isUsers(url))),
  };
}

/** Adds up the files that processes have left in `folder`, one at a time, and removes them. */
export function takeCounts(folder: string): Counts {
  let sum = noCounts();
  for (const name of readdirSync(folder)) {
    sum = addCounts(sum, readUsersCounts(join(folder, name)));
    rmSync(join(folder, name));
  }
  return sum;
}
