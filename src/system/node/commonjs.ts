// The hooks of `require`. Node does not document them, but every compiler and loader uses them.
import { readFileSync } from 'node:fs';
import Module from 'node:module';

type Format = 'module' | 'commonjs';
export type Handler = (module: NodeJS.Module, file: string) => void;
type Resolve = (
  request: string,
  parent?: NodeJS.Module,
  isMain?: boolean,
  options?: { paths?: unknown },
) => string;

const hooks = Module as unknown as { _extensions: Record<string, Handler>; _resolveFilename: Resolve };

/** Runs `source` as the code of `module`. */
export const runAs = (module: NodeJS.Module, source: string, file: string, format?: Format): void =>
  (module as unknown as { _compile(...args: unknown[]): void })._compile(source, file, format);

/** Whether another compiler waits to transform what `runAs` is given. */
export const isIntercepted = (module: NodeJS.Module): boolean => Object.hasOwn(module, '_compile');

/** Passes over the handlers that some versions of Node have for TypeScript, which only strip types. */
export function handlerOf(extension: string): Handler | undefined {
  const handler = hooks._extensions[extension];
  return /^load[CM]?TS$/.test(handler?.name ?? '') ? undefined : handler;
}

/** It is not enumerable, or every require() without an extension would look for one more file. */
export function setHandler(extension: string, value: Handler): void {
  Object.defineProperty(hooks._extensions, extension, {
    value,
    enumerable: false,
    writable: true,
    configurable: true,
  });
}

/** `importer` is undefined if the search does not start from a file. `next` is how a request was resolved until now. */
export function wrapResolver(
  resolve: (request: string, importer: string | undefined, next: (request: string) => string) => string,
): void {
  const plain = hooks._resolveFilename;
  hooks._resolveFilename = function (this: unknown, request, parent, isMain, options) {
    const importer = options?.paths ? undefined : parent?.filename;
    return resolve(request, importer, (choice) => plain.call(this, choice, parent, isMain, options));
  };
}

/** Gives the exports of `source`, run as if it were in `file`. */
export function evaluate<Exports>(source: string, file: string, format: Format): Exports {
  const module = new Module(file);
  runAs(module, source, file, format);
  return module.exports;
}

const ownModules: Record<string, unknown> = Object.create(null);

export const hasLoadedOwnModule = (name: string): boolean => name in ownModules;

/**
 * require() for a dependency of ours that is an ES module. It goes round the handler for `.js` files, where
 * tsx would compile the package to CommonJS, which then cannot find its import-only dependencies.
 */
export function requireOwnModule<Exports>(name: string): Exports {
  const load = (file: string): unknown => evaluate(readFileSync(file, 'utf8'), file, 'module');
  ownModules[name] ??= load(require.resolve(name));
  return ownModules[name] as Exports;
}
