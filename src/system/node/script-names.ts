// Finds the file that defines a function where there is no addon to ask. Only V8's debugger knows the names of scripts.
import type { Session } from 'node:inspector';
import { readScriptId } from './hidden-values.js';

const names = new Map<string, string>();
/** It stays connected, because to switch the debugger off would also throw V8's coverage away. */
let session: Session | undefined;

function startDebugger(): Session {
  const started = new (process.getBuiltinModule('node:inspector').Session)();
  started.connect();
  started.on('Debugger.scriptParsed', ({ params }) => names.set(params.scriptId, params.url));
  started.post('Debugger.enable');
  started.post('Debugger.setSkipAllPauses', { skip: true });
  return started;
}

/** Empty for a native function, and for anything else. */
export function askDebuggerForFile(value: unknown): string {
  const id = typeof value === 'function' ? readScriptId(value) : undefined;
  if (id === undefined) return '';
  if (!session) session = startDebugger();
  return names.get(id) ?? '';
}
