// In-thread import hooks for the versions of Node whose `module.registerHooks` is missing or unfit:
// at first it gave imported CommonJS a require() without `cache`, even in projects of plain JavaScript.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { nodeInternal } from './internals.js';
import { hasLoaderThread } from './loaded-builtins.js';

type Attributes = { type?: string } | undefined;
type Resolved = { url: string; format?: string | undefined };
type Resolve<Result> = (specifier: string, parentUrl: string | undefined, attributes: Attributes) => Result;
type Step<Result> = (
  specifier: string,
  parentUrl: string | undefined,
  next: (choice: string) => Result,
) => Result;

export interface ImportHooks {
  resolve: Step<Resolved>;
  /** In place of `resolve`, while another loader has a thread. */
  resolveLater: Step<Promise<Resolved>>;
  /** Whether `sourceOf` is to supply the module. `isTaken`: the other loader has a format for it. */
  supplies(url: string, attributes: Attributes, isTaken: boolean): boolean;
  sourceOf(file: string): string;
}

interface CascadedLoader {
  translators: Map<string, (url: string, source: unknown, isMain: boolean) => unknown>;
  /** Serves import and require() of ES modules alike, unless there is a hooks thread. */
  defaultResolve: Resolve<Resolved>;
  resolve: Resolve<Promise<Resolved>>;
  load(url: string, context: { format?: string; importAttributes?: Attributes }): unknown;
}

/** A format of our own is the one way into require() of an ES module, which skips `load`. */
const FORMAT = 'deathtest';

function cascadedLoader(): CascadedLoader | undefined {
  type Exports = { getOrInitializeCascadedLoader?(): CascadedLoader };
  return nodeInternal<Exports>('modules/esm/loader')?.getOrInitializeCascadedLoader?.();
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

/** These versions read a module on libuv's thread pool, through code that takes long to load. */
export function readModulesAtOnce(): void {
  const loader = cascadedLoader();
  if (!loader?.defaultResolve || Object.hasOwn(loader, 'load')) return;
  const load = loader.load.bind(loader);
  loader.load = (url, context) => {
    const isPlainFile = url.startsWith('file:') && context.format !== 'commonjs' && !hasLoaderThread();
    return load(
      url,
      isPlainFile ? ({ ...context, source: readFileSync(new URL(url)) } as typeof context) : context,
    );
  };
}

/** False if this Node, or this process, does not allow it. */
export function hookIntoEsmLoader(hooks: ImportHooks): boolean {
  const loader = cascadedLoader();
  if (!loader?.defaultResolve || !loader.translators) return false;
  readModulesAtOnce();
  const { translators } = loader;
  const defaultResolve = loader.defaultResolve.bind(loader);
  const resolve = loader.resolve.bind(loader);
  const load = loader.load.bind(loader);

  translators.set(FORMAT, (url, _, isMain) =>
    translators.get('module')?.call(loader, url, hooks.sourceOf(fileURLToPath(url)), isMain),
  );

  loader.defaultResolve = (specifier, parentUrl, attributes) => {
    const found = hooks.resolve(specifier, parentUrl, (choice) =>
      defaultResolve(choice, parentUrl, attributes),
    );
    return hooks.supplies(found.url, attributes, false) ? { url: found.url, format: FORMAT } : found;
  };

  const resolveOnThread: Resolve<Promise<Resolved>> = async (specifier, parentUrl, attributes) => {
    const found = await hooks.resolveLater(specifier, parentUrl, (choice) =>
      resolve(choice, parentUrl, attributes),
    );
    return hooks.supplies(found.url, attributes, Boolean(found.format))
      ? { url: found.url, format: FORMAT }
      : found;
  };
  loader.resolve = (specifier, parentUrl, attributes) =>
    (hasLoaderThread() ? resolveOnThread : resolve)(`${specifier}`, parentUrl, attributes);

  loader.load = (url, context) =>
    context.format === FORMAT ? { format: FORMAT, responseURL: url, source: '' } : load(url, context);
  return true;
}

/** For an ES module, Node keeps the excerpt of a syntax error aside, to print only if nobody catches the error. */
export function addExcerptToStack(error: Error): void {
  nodeInternal<{ decorateErrorStack?(error: Error): void }>('util')?.decorateErrorStack?.(error);
}
