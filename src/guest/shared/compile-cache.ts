// Each replay loads its runner, and an environment such as jsdom, anew. Compiling those is much of its time, so Node is
// asked to keep the compiled code. The user's own files are not affected, since the runner compiles them itself.
// Node 20 has no such cache.
import Module from 'node:module';

/** Without a folder, Node uses its own under the system's temporary one. */
export const useCompileCache = (folder?: string): unknown => Module.enableCompileCache?.(folder);

/** Call it once the runner has loaded. Node would do it at exit, but a statement may die by a signal. */
export const storeCompiledCode = (): void => Module.flushCompileCache?.();
