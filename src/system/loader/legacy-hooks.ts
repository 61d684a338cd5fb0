// In-thread import hooks for the versions of Node whose `module.registerHooks` is missing or unfit:
// at first it gave imported CommonJS a require() without `cache`, even in projects of plain JavaScript.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { nodeInternal } from '../node/builtins.js';
import { hasForeignLoaderThread } from './import-hooks.js';
import { firstChoice, isOurs, noteResolved, resolveImport, secondChoice } from './import-steps.js';
import { hasForeignCompiler } from './require-hooks.js';
import { moduleSource } from './to-module.js';

type Attributes = { type?: string } | undefined;
type Resolved = { url: string; format?: string | undefined };
type Resolve<Result> = (specifier: string, parentUrl: string | undefined, attributes: Attributes) => Result;
type Translator = (url: string, source: unknown, isMain: boolean) => unknown;

interface CascadedLoader {
  translators: Map<string, Translator>;
  /** Serves import and require() of ES modules alike, unless there is a hooks thread. */
  defaultResolve: Resolve<Resolved>;
  resolve: Resolve<Resolved | Promise<Resolved>>;
  load(url: string, context: { format?: string; importAttributes?: Attributes }): unknown;
}

/** A format of our own is the one way into require() of an ES module, which skips `load`. */
const FORMAT = 'deathtest';

function cascadedLoader(): CascadedLoader | undefined {
  type Exports = { getOrInitializeCascadedLoader(): CascadedLoader };
  return nodeInternal<Exports>('modules/esm/loader')?.getOrInitializeCascadedLoader();
}

/** For the releases in between. Without a source, CommonJS that no hook rewrote goes to the real require(). */
export function keepRealRequire(): void {
  const loader = cascadedLoader();
  if (!loader?.resolve) return;
  const load = loader.load.bind(loader);
  loader.load = (url, context) => {
    const loaded = load(url, context) as { format?: string; source?: unknown };
    const { format, source } = loaded;
    if (format !== 'commonjs' || !source || !url.startsWith('file:')) return loaded;
    return `${source}` === readFileSync(new URL(url), 'utf8') ? { ...loaded, source: null } : loaded;
  };
}

/** False if this Node, or this process, does not allow it. */
export function installLegacyHooks(): boolean {
  const loader = cascadedLoader();
  if (!loader?.defaultResolve) return false;
  const { translators } = loader;
  const defaultResolve = loader.defaultResolve.bind(loader);
  const resolve = loader.resolve.bind(loader);
  const load = loader.load.bind(loader);

  translators.set(FORMAT, (url, _, isMain) =>
    translators.get('module')?.call(loader, url, moduleSource(fileURLToPath(url)), isMain),
  );

  loader.defaultResolve = (specifier, parentUrl, attributes) => {
    const resolved = resolveImport(specifier, parentUrl, (choice) =>
      defaultResolve(choice, parentUrl, attributes),
    );
    return isOurs(resolved.url, attributes) ? { url: resolved.url, format: FORMAT } : resolved;
  };

  const resolveOnThread: Resolve<Promise<Resolved>> = async (specifier, parentUrl, attributes) => {
    let resolved: Resolved;
    try {
      resolved = await resolve(firstChoice(specifier, parentUrl), parentUrl, attributes);
    } catch (error) {
      resolved = await resolve(secondChoice(specifier, parentUrl, error), parentUrl, attributes);
    }
    noteResolved(resolved.url, parentUrl);
    const theirs = resolved.format && hasForeignCompiler();
    return !theirs && isOurs(resolved.url, attributes) ? { url: resolved.url, format: FORMAT } : resolved;
  };
  loader.resolve = (specifier, parentUrl, attributes) =>
    (hasForeignLoaderThread() ? resolveOnThread : resolve)(`${specifier}`, parentUrl, attributes);

  loader.load = (url, context) => {
    if (context.format === FORMAT) return { format: FORMAT, responseURL: url, source: '' };
    if (!url.startsWith('file:') || context.format === 'commonjs' || hasForeignLoaderThread()) {
      return load(url, context);
    }
    // Node would read it on libuv's thread pool, which is dear to start.
    return load(url, { ...context, source: readFileSync(new URL(url)) } as typeof context);
  };
  return true;
}
