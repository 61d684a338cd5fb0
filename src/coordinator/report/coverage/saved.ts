// The counts that a run leaves beside its JSON report, for `merge`. docs/coverage.md states the format, and every later
// release has to read it. It names files from the working folder, since shards run in different places.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { readTextFile } from '../../../common/input/text-file.js';
import { relativePath } from '../../../common/plan/glob.js';
import type { Counts, SourceMapEntry } from './counts.js';

const FORMAT = 1;

interface SavedScript {
  file: string;
  sha256: string;
  functions: Profiler.FunctionCoverage[];
  sourceMap?: SourceMapEntry | undefined;
}

interface Saved {
  formatVersion: number;
  /** That of the report, which ties the two files together. */
  timestamp: string;
  scripts: SavedScript[];
}

const savedPathOf = (report: string): string => `${report}.coverage`;
const digestOf = (path: string): string => createHash('sha256').update(readFileSync(path)).digest('hex');
const toTimestamp = (ms: number): string => `${new Date(ms).toISOString().slice(0, -5)}Z`;

function withSources(map: SourceMapEntry, convert: (source: string) => string): SourceMapEntry {
  return {
    lineLengths: map.lineLengths,
    data: map.data && { ...map.data, sources: map.data.sources.map(convert) },
  };
}

/**
 * Code that was compiled as it loaded ends with a line that holds its map, and in that its absolute path. Counts add up only
 * if their ranges are equal, so these have to end before that line, whose length depends on the shard's folder.
 */
function withoutMapLine(
  { url, functions }: Profiler.ScriptCoverage,
  map: SourceMapEntry | undefined,
): Profiler.FunctionCoverage[] {
  if (!map?.lineLengths || map.data?.sources[0] !== url) return functions;
  const codeLines = map.lineLengths.slice(0, map.lineLengths.findLastIndex(Boolean));
  const end = codeLines.reduce((sum, length) => sum + length + 1, 0);
  return functions.map((each) => ({
    ...each,
    ranges: each.ranges.map((range) => ({ ...range, endOffset: Math.min(range.endOffset, end) })),
  }));
}

export function saveCounts(counts: Counts, report: string, root: string, startedAt: number): void {
  const toFile = (url: string): string =>
    url.startsWith('file:') ? relativePath(root, fileURLToPath(url)) : url;
  const scripts = counts.result.map((script): SavedScript => {
    const { url } = script;
    const map = counts['source-map-cache']?.[url];
    return {
      file: toFile(url),
      sha256: digestOf(fileURLToPath(url)),
      functions: withoutMapLine(script, map),
      sourceMap: map && withSources(map, toFile),
    };
  });
  const saved: Saved = { formatVersion: FORMAT, timestamp: toTimestamp(startedAt), scripts };
  const path = savedPathOf(report);
  writeFileSync(`${path}.${process.pid}`, `${JSON.stringify(saved)}\n`);
  renameSync(`${path}.${process.pid}`, path);
}

const isScript = (script: Partial<SavedScript> | null): boolean =>
  typeof script?.file === 'string' &&
  Array.isArray(script.functions) &&
  script.functions.every((each) => Array.isArray(each?.ranges));

function readSaved(path: string): Saved {
  if (!existsSync(path))
    throw new Error(
      `${path} is missing. Run each shard with --coverage, and keep that file beside its report.`,
    );
  const text = readTextFile(path);
  let saved: Partial<Saved> | undefined;
  try {
    saved = JSON.parse(text);
  } catch {
    // It is refused below.
  }
  const format = saved?.formatVersion;
  if (typeof format === 'number' && format > FORMAT)
    throw new Error(
      `${path} has format ${format}, and this deathtest reads format ${FORMAT}. Update deathtest.`,
    );
  if (format !== FORMAT || !Array.isArray(saved?.scripts) || !saved.scripts.every(isScript))
    throw new Error(`${path} is cut short, or is not deathtest's. Run that shard again with --coverage.`);
  return saved as Saved;
}

/** `root` is where the run's working folder is on this machine. Throws if the counts do not fit the report or the files. */
export function loadCounts(report: string, root: string, startedAt: number): Counts {
  const path = savedPathOf(report);
  const { timestamp, scripts } = readSaved(path);
  if (timestamp !== toTimestamp(startedAt))
    throw new Error(`${path} is from another run than its report. Run that shard again with --coverage.`);
  const toUrl = (file: string): string =>
    URL.canParse(file) ? file : pathToFileURL(resolve(root, file)).href;
  const maps: Record<string, SourceMapEntry> = {};
  const result = scripts.flatMap(({ file, sha256, functions, sourceMap }) => {
    const source = resolve(root, file);
    // A test may have made such a file, in a temporary folder.
    if (file.startsWith('../') && !existsSync(source)) return [];
    if (!existsSync(source) || digestOf(source) !== sha256)
      throw new Error(
        `${source} is missing, or is not the file that ${path} has counted. Merge in the same folder of the same commit, with what the tests loaded built.`,
      );
    const url = pathToFileURL(source).href;
    if (sourceMap) maps[url] = withSources(sourceMap, toUrl);
    return { scriptId: '0', url, functions };
  });
  return { result, 'source-map-cache': maps };
}
