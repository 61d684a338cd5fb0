// Test processes are started with flags of the runner's own. This keeps their effects from the user's code.
import Module from 'node:module';
import { builtinList, internalBinding } from './internals.js';
import { construct } from './originals.js';
import { setTuning } from './v8-flags.js';

const EXEC_ARGV_POSITION = 2;
const IS_INTERNAL_POSITION = 5;

/** `execArgv` holds the user's own flags. */
export function hideInternalModules(execArgv: string[]): void {
  const list = builtinList();
  if (!list || execArgv.some((flag) => /^--expose[-_]internals$/.test(flag))) return;
  const isPublic = (id: string): boolean => !id.startsWith('internal/');
  const allowed = [...list.map.keys()].filter((id) => isPublic(id) && list.canBeRequiredByUsers(id));
  list.setRealmAllowRequireByUsers(allowed);
  // That has also dropped the modules that a flag can switch on or off, such as node:sqlite.
  for (const id of allowed) list.allowRequireByUsers(id);
  Object.assign(Module, { builtinModules: Object.freeze(Module.builtinModules.filter(isPublic)) });
}

/** A Worker that is given no flags gets the process's real ones, and not those in `process.execArgv`. */
export function hideFlagsFromWorkers(execArgv: string[]): void {
  const binding = internalBinding<{ Worker: new (...args: unknown[]) => { invalidExecArgv?: unknown } }>(
    'worker',
  );
  binding.Worker = new Proxy(binding.Worker, {
    construct(Worker, args: unknown[]) {
      setTuning(false);
      if (args[EXEC_ARGV_POSITION] !== undefined || args[IS_INTERNAL_POSITION])
        return construct(Worker, args);
      const worker = construct(Worker, args.with(EXEC_ARGV_POSITION, execArgv));
      // Some of the user's flags are for a whole process, and can only be inherited.
      return worker.invalidExecArgv ? construct(Worker, args) : worker;
    },
  });
}
