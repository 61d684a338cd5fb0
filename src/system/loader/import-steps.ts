// The steps of an import that are the same however Node lets us hook into it.
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isTypeScript, pathOf } from './kinds.js';
import { importPlace, rememberPlace } from './places.js';
import {
  isNotFound,
  isRelative,
  resolveFirst,
  resolveLast,
  sourceBehind,
  tryResolveRequire,
} from './resolve.js';

/** JSON that TypeScript imported without `with { type: 'json' }`, which Node would refuse. */
const plainJson = new Set<string>();

const TYPESCRIPT_URL = /^file:[^?#]*\.(?:[cm]?ts|[jt]sx)(?:$|[?#])/;

export function isTypeScriptUrl(url: string | undefined): boolean {
  return url !== undefined && TYPESCRIPT_URL.test(url);
}

/** An import's specifier is a URL: it may be escaped, and carry a query. */
function redirect(specifier: string, parentUrl: string, find: (request: string) => string | undefined) {
  const isUrl = isRelative(specifier) || specifier.startsWith('/') || specifier.startsWith('file:');
  const url = isUrl ? new URL(specifier, parentUrl) : undefined;
  const file = find(url ? fileURLToPath(url).replace(/\\$/, '/') : specifier);
  return file && pathToFileURL(file).href + (url ? url.search + url.hash : '');
}

/** What to ask Node to resolve. */
function firstChoice(specifier: string, parentUrl: string | undefined): string {
  if (!parentUrl || !isTypeScriptUrl(parentUrl)) return specifier;
  return (
    redirect(specifier, parentUrl, (request) => resolveFirst(request, fileURLToPath(parentUrl), false)) ??
    specifier
  );
}

/** What to ask for after that failed with `error`, which is thrown again if there is nothing else. */
function secondChoice(specifier: string, parentUrl: string | undefined, error: unknown): string {
  const importer = pathOf(parentUrl);
  if (!parentUrl || !importer) throw error;
  const find = (request: string) =>
    (isTypeScript(importer) ? tryResolveRequire(request, importer) : undefined) ??
    resolveLast(request, importer, error);
  const url = isNotFound(error) && redirect(specifier, parentUrl, find);
  if (url) return url;
  rememberPlace(error, importPlace(specifier, importer));
  throw error;
}

/** What to ask for instead, if Node has found a file that was compiled from a source. */
function betterChoice(specifier: string, parentUrl: string | undefined, url: string): string | undefined {
  if (!specifier.startsWith('#')) return undefined;
  const [importer, target] = [pathOf(parentUrl), pathOf(url)];
  const source = importer && target && sourceBehind(specifier, importer, target);
  return source && pathToFileURL(source).href;
}

let onImported: ((file: string) => void) | undefined;

export function hearOfImports(listener: (file: string) => void): void {
  onImported = listener;
}

function noteResolved(url: string, parentUrl: string | undefined): void {
  if (onImported && url.startsWith('file:')) onImported(fileURLToPath(url));
  if (url.endsWith('.json') && isTypeScriptUrl(parentUrl)) plainJson.add(url);
}

export function resolveImport<Resolved extends { url: string }>(
  specifier: string,
  parentUrl: string | undefined,
  next: (specifier: string) => Resolved,
): Resolved {
  let resolved: Resolved;
  try {
    resolved = next(firstChoice(specifier, parentUrl));
    const better = betterChoice(specifier, parentUrl, resolved.url);
    if (better) resolved = next(better);
  } catch (error) {
    resolved = next(secondChoice(specifier, parentUrl, error));
  }
  noteResolved(resolved.url, parentUrl);
  return resolved;
}

/** The same, where `next` answers from another thread. */
export async function resolveImportLater<Resolved extends { url: string }>(
  specifier: string,
  parentUrl: string | undefined,
  next: (specifier: string) => Resolved | Promise<Resolved>,
): Promise<Resolved> {
  let resolved: Resolved;
  try {
    resolved = await next(firstChoice(specifier, parentUrl));
    const better = betterChoice(specifier, parentUrl, resolved.url);
    if (better) resolved = await next(better);
  } catch (error) {
    resolved = await next(secondChoice(specifier, parentUrl, error));
  }
  noteResolved(resolved.url, parentUrl);
  return resolved;
}

/** Whether `moduleSource` is to supply this URL. */
export function isOurs(url: string, attributes: { type?: string | undefined } | undefined): boolean {
  return !attributes?.type && (isTypeScriptUrl(url) || plainJson.has(url));
}
