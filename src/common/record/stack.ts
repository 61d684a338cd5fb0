import { findSourceMap } from 'node:module';
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInThisContext } from 'node:vm';
import { isUnderOurRunner } from '../protocol/process-kind.js';
import type { Location } from '../protocol/results.js';

const OriginalError = Error;
const { captureStackTrace } = Error;
const ownFolder = __dirname + sep;
const keepCallSites = (_: Error, sites: NodeJS.CallSite[]): NodeJS.CallSite[] => sites;

// biome-ignore lint/complexity/noBannedTypes: captureStackTrace takes any function
type AnyFunction = Function;

export type SavedStack = { stack?: unknown };

/** Much cheaper than `callSites`, for a stack that will hardly ever be read: V8 works out the lines only then. */
export function saveStack(limit: number, above: AnyFunction): SavedStack {
  const { stackTraceLimit } = OriginalError;
  const saved = {};
  OriginalError.stackTraceLimit = limit;
  try {
    captureStackTrace(saved, above);
    return saved;
  } finally {
    OriginalError.stackTraceLimit = stackTraceLimit;
  }
}

export function sitesOf(saved: SavedStack): NodeJS.CallSite[] {
  const { prepareStackTrace } = OriginalError;
  OriginalError.prepareStackTrace = keepCallSites;
  try {
    // While V8 writes out one stack, it gives any other as plain text.
    return typeof saved.stack === 'object' ? (saved.stack as NodeJS.CallSite[]) : [];
  } finally {
    // The stack may overflow here, and every later error would then have an array for its `stack`.
    OriginalError.prepareStackTrace = prepareStackTrace;
  }
}

/** Up to `limit` frames below the call of `above`. */
export function callSites(limit: number, above: AnyFunction = callSites): NodeJS.CallSite[] {
  return sitesOf(saveStack(limit, above));
}

const paths: Record<string, string> = Object.create(null);

function toPath(name: string): string {
  paths[name] ??= name.startsWith('file:') ? fileURLToPath(name) : name;
  return paths[name];
}

function isUserFile(name: string): boolean {
  return !name.startsWith('node:') && !toPath(name).startsWith(ownFolder);
}

/** jest and vitest compile test files, and apply their maps only when they write out a stack. */
function mapByRunner(site: NodeJS.CallSite): Location | undefined {
  if (isUnderOurRunner()) return undefined;
  // jest gives tests an `Error` of their own, and some versions leave that without the function.
  const prepareStackTrace = OriginalError.prepareStackTrace ?? runInThisContext('Error').prepareStackTrace;
  if (!prepareStackTrace) return undefined;
  try {
    return parseStack(prepareStackTrace(new OriginalError(), [site])).locations[0];
  } catch {
    return undefined;
  }
}

function locate(site: NodeJS.CallSite): Location | undefined {
  const name = site.getFileName();
  if (!name || !isUserFile(name)) return undefined;
  const line = site.getLineNumber() ?? 1;
  const column = site.getColumnNumber() ?? 1;
  const entry = findSourceMap(name)?.findEntry(line - 1, column - 1);
  if (!entry || !('originalSource' in entry))
    return mapByRunner(site) ?? { file: toPath(name), line, column };
  return {
    file: toPath(entry.originalSource),
    line: entry.originalLine + 1,
    column: entry.originalColumn + 1,
  };
}

/** The first of `sites` that is the user's, mapped to its source. */
export function firstUserLocation(sites: NodeJS.CallSite[]): Location | undefined {
  for (let index = 0; index < sites.length; index++) {
    const location = locate(sites[index] as NodeJS.CallSite);
    if (location) return location;
  }
  return undefined;
}

/** Where the user called in. Naming the function that they called makes this much cheaper. */
export function callerLocation(called?: AnyFunction): Location | undefined {
  return (called && firstUserLocation(callSites(1, called))) ?? firstUserLocation(callSites(30));
}

/** The user's frames among `sites`, in the form of `Part.stack`. */
export function userFrames(sites: NodeJS.CallSite[] = callSites(100)): string[] {
  // No array method, since the test may have replaced them.
  const frames: string[] = [];
  for (let index = 0; index < sites.length; index++) {
    const site = sites[index] as NodeJS.CallSite;
    const location = locate(site);
    if (!location) continue;
    const place = `${location.file}:${location.line}:${location.column}`;
    const name = site.getFunctionName();
    frames[frames.length] = name ? `${name} (${place})` : place;
  }
  return frames;
}

const FRAME = /^\s+at (?:async )?(?:(.*?) \()?(.+?):(\d+):(\d+)\)?(?: \{)?$/;

/** The user's frames in the text of an error's stack. */
export function parseStack(stack: string): { frames: string[]; locations: Location[] } {
  const frames: string[] = [];
  const locations: Location[] = [];
  for (const text of stack.split('\n')) {
    const [, name, file, line, column] = FRAME.exec(text) ?? [];
    if (!file || !isUserFile(file)) continue;
    const place = `${toPath(file)}:${line}:${column}`;
    frames.push(name ? `${name} (${place})` : place);
    locations.push({ file: toPath(file), line: Number(line), column: Number(column) });
  }
  return { frames, locations };
}
