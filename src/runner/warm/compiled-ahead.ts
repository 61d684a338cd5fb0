// Files that earlier children loaded, compiled once for all the children to come. None of their code runs here. For
// CommonJS, what is kept is the function that Node wraps round a file, and a child calls it when it requires that file.
import { readFileSync } from 'node:fs';
import { declaredFormat } from '../../system/loader/kinds.js';
import { append } from '../../system/node/originals.js';
import {
  type Precompiled,
  precompile,
  precompileModule,
  usePrecompiled,
} from '../../system/node/precompile.js';
import { PRECOMPILING, PRECOMPILING_MODULES } from '../../system/node/probes/for-verdicts.js';
import { works } from '../../system/node/probes/part.js';
import { compileEagerly, mayCompileAhead } from '../../system/node/v8-flags.js';

/** A file this large is bundled or generated, and any one child runs very little of it. */
export const MAX_EAGER_LENGTH = 500_000;
/** All that a process holds makes its children a little dearer. */
const MAX_TOTAL_LENGTH = 16_000_000;
const ready: Record<string, (Precompiled & { source: string }) | undefined> = Object.create(null);
const readyModules: Record<string, object | undefined> = Object.create(null);
let totalLength = 0;
let isInUse = false;
let testFile: string | undefined;

/** The files that this process had to compile itself. */
export const compiledHere: string[] = [];

export function expectTestFile(file: string): void {
  testFile = file;
}

export function noteFile(file: string): void {
  // No other job will load the test file.
  if (isInUse && !ready[file] && !readyModules[file] && file !== testFile) append(compiledHere, file);
}

export function compileAhead(file: string): void {
  if (!isInUse || ready[file] || readyModules[file] || totalLength > MAX_TOTAL_LENGTH) return;
  const wasEager = compileEagerly(true);
  try {
    const source = readFileSync(file, 'utf8');
    compileEagerly(source.length <= MAX_EAGER_LENGTH);
    const wrapped = declaredFormat(file) === 'module' ? undefined : precompile(source, file);
    if (wrapped?.function) ready[file] = { ...wrapped, source };
    else if (works(PRECOMPILING_MODULES)) readyModules[file] = precompileModule(source, file);
    totalLength += source.length;
  } catch {
    // The child that requires it meets the same error.
  } finally {
    compileEagerly(wasEager);
  }
}

/** Users' own hooks come later, and so are called first and hand on what they have transformed. */
export function useCompiledFiles(): void {
  isInUse = mayCompileAhead && works(PRECOMPILING);
  if (!isInUse) return;
  usePrecompiled((source, file, isPlain) => {
    const found = ready[file];
    noteFile(file);
    if (found?.source !== source || !isPlain) return undefined;
    // A file that is loaded again gets code of its own, as it would from Node.
    ready[file] = undefined;
    return found;
  });
}
