// Compiles a file without running it, so that Node can later run that code in place of compiling its own.
import Module from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { internalBinding, internalModule } from './internals.js';
import { apply } from './originals.js';

/** The function that Node wraps round a file. There is none if the file is an ES module. */
export interface Precompiled {
  function?: (...args: unknown[]) => unknown;
  sourceURL?: string;
  sourceMapURL?: string;
}

type Compile = (this: NodeJS.Module, source: string, file: string, format?: string) => unknown;
type Contextify = {
  compileFunctionForCJSLoader(source: string, file: string, ...flags: boolean[]): Precompiled;
};

export const precompile = (source: string, file: string): Precompiled =>
  internalBinding<Contextify>('contextify').compileFunctionForCJSLoader(source, file, false, true);

/**
 * While the result is kept, V8 finds its code by itself whenever Node compiles the same text for the same URL. For that, it
 * has to be made just as Node's loader makes it.
 */
export function precompileModule(source: string, file: string): object {
  const { ModuleWrap } = internalBinding<{ ModuleWrap: new (...args: unknown[]) => object }>('module_wrap');
  const loadersMark = internalBinding<Record<string, symbol>>('symbols').source_text_module_default_hdo;
  if (!loadersMark) throw new Error("Node's loader does not mark its modules as expected.");
  return new ModuleWrap(pathToFileURL(file).href, undefined, source, 0, 0, loadersMark);
}

export function runPrecompiled(
  module: NodeJS.Module,
  code: Precompiled,
  source: string,
  file: string,
): unknown {
  const { makeRequireFunction } =
    internalModule<Record<string, (module: object) => unknown>>('modules/helpers');
  const { kIsExecuting } = internalModule<{ kIsExecuting: symbol }>('modules/cjs/loader');
  const sourceMaps = internalModule<{ maybeCacheSourceMap(...args: unknown[]): void }>(
    'source_map/source_map_cache',
  );
  if (code.sourceMapURL)
    sourceMaps.maybeCacheSourceMap(file, source, module, false, code.sourceURL, code.sourceMapURL);
  const { exports } = module;
  const args = [exports, makeRequireFunction?.(module), module, file, dirname(file)];
  Reflect.set(module, kIsExecuting, true);
  const result = apply(code.function as () => unknown, exports, args);
  Reflect.set(module, kIsExecuting, false);
  return result;
}

/** `take` gives the code for a file, if it has any. `isPlain` is false where Node would compile the file otherwise. */
export function usePrecompiled(
  take: (source: string, file: string, isPlain: boolean) => Precompiled | undefined,
): void {
  const prototype = Module.prototype as unknown as { _compile: Compile };
  const compile = prototype._compile;
  const plainWrapper = Module.wrap('');
  prototype._compile = function _compile(source, file, format) {
    // Tools such as rewire change the wrapper.
    const code = take(
      source,
      file,
      (format ?? 'commonjs') === 'commonjs' && Module.wrap('') === plainWrapper,
    );
    return code ? runPrecompiled(this, code, source, file) : apply(compile, this, [source, file, format]);
  };
}
