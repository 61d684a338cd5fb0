// CommonJS files that earlier children loaded, compiled once for all the children to come. None of their code runs
// here: what is kept is the function that Node wraps round a file, and a child calls it when it requires that file.
import { readFileSync } from 'node:fs';
import Module from 'node:module';
import { dirname } from 'node:path';
import type { LoadingModule } from '../../system/loader/kinds.js';
import { append, apply } from '../../system/node/originals.js';
import { internalBinding, internalModule, type WrappedFile } from '../../system/node/timers.js';
import { compileEagerly, mayCompileAhead } from '../../system/node/v8-flags.js';

/** A file this large is a bundle, most of which never runs. */
const MAX_EAGER_LENGTH = 500_000;
/** All that a process holds makes its children a little dearer. */
const MAX_TOTAL_LENGTH = 16_000_000;
/** The binding aborts on arguments that it does not expect, so it is used only where Node calls it as we do. */
const NODES_CALL =
  'compileFunctionForCJSLoader(content, filename, false /* is_sea_main */, shouldDetectModule)';

type Compile = (this: LoadingModule, source: string, file: string, format?: string) => unknown;

const ready: Record<string, (WrappedFile & { source: string }) | undefined> = Object.create(null);
let totalLength = 0;
let isInUse = false;

/** The files that this process had to compile itself. */
export const compiledHere: string[] = [];

export function compileAhead(file: string): void {
  if (!isInUse || ready[file] || totalLength > MAX_TOTAL_LENGTH) return;
  const wasEager = compileEagerly(true);
  try {
    const source = readFileSync(file, 'utf8');
    compileEagerly(source.length <= MAX_EAGER_LENGTH);
    const wrapped = internalBinding('contextify').compileFunctionForCJSLoader(source, file, false, true);
    if (wrapped.function) ready[file] = { ...wrapped, source };
    totalLength += source.length;
  } catch {
    // The child that requires it meets the same error.
  } finally {
    compileEagerly(wasEager);
  }
}

/** Call it before any user code runs, so that users' own hooks come first and hand on what they have transformed. */
export function useCompiledFiles(): void {
  const loaderSource = internalBinding('builtins').natives?.['internal/modules/cjs/loader'];
  if (!mayCompileAhead || !loaderSource?.includes(NODES_CALL)) return;
  isInUse = true;
  const { makeRequireFunction } = internalModule<{ makeRequireFunction(module: object): unknown }>(
    'modules/helpers',
  );
  const { kIsExecuting } = internalModule<{ kIsExecuting: symbol }>('modules/cjs/loader');
  const { maybeCacheSourceMap } = internalModule<{ maybeCacheSourceMap(...args: unknown[]): void }>(
    'source_map/source_map_cache',
  );
  const prototype = Module.prototype as unknown as { _compile: Compile };
  const compile = prototype._compile;
  const plainWrapper = Module.wrap('');

  prototype._compile = function _compile(source, file, format) {
    const found = ready[file];
    // Tools such as rewire change the wrapper.
    if (
      found?.source !== source ||
      (format ?? 'commonjs') !== 'commonjs' ||
      Module.wrap('') !== plainWrapper
    ) {
      if (!found) append(compiledHere, file);
      return apply(compile, this, [source, file, format]);
    }
    // A file that is loaded again gets code of its own, as it would from Node.
    ready[file] = undefined;
    if (found.sourceMapURL)
      maybeCacheSourceMap(file, source, this, false, found.sourceURL, found.sourceMapURL);
    const state = this as unknown as Record<symbol, boolean>;
    const { exports } = this;
    state[kIsExecuting] = true;
    const result = apply(found.function as () => unknown, exports, [
      exports,
      makeRequireFunction(this),
      this,
      file,
      dirname(file),
    ]);
    state[kIsExecuting] = false;
    return result;
  };
}
