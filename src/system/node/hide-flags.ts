// Test processes are started with flags of the runner's own. This keeps their effects from the user's code.
import Module from 'node:module';
import { takeOverInternals } from './builtins.js';
import { construct } from './originals.js';
import { internalBinding } from './timers.js';

const EXEC_ARGV_POSITION = 2;
const IS_INTERNAL_POSITION = 5;

function hideInternalModules(): void {
  const isPublic = (id: string): boolean => !id.startsWith('internal/');
  const builtins = takeOverInternals();
  const allowed = [...builtins.map.keys()].filter((id) => isPublic(id) && builtins.canBeRequiredByUsers(id));
  builtins.setRealmAllowRequireByUsers(allowed);
  Object.assign(Module, { builtinModules: Object.freeze(Module.builtinModules.filter(isPublic)) });
}

/** A Worker that is given no flags gets the process's real ones, and not those in `process.execArgv`. */
function hideFromWorkers(execArgv: string[]): void {
  const binding = internalBinding('worker');
  binding.Worker = new Proxy(binding.Worker, {
    construct(Worker, args: unknown[]) {
      if (args[EXEC_ARGV_POSITION] !== undefined || args[IS_INTERNAL_POSITION])
        return construct(Worker, args);
      const worker = construct(Worker, args.with(EXEC_ARGV_POSITION, execArgv));
      // Some of the user's flags are for a whole process, and can only be inherited.
      return worker.invalidExecArgv ? construct(Worker, args) : worker;
    },
  });
}

/** Call it before any user code runs. `execArgv` holds the user's own flags. */
export function hideRunnerFlags(execArgv: string[]): void {
  process.execArgv = [...execArgv];
  hideFromWorkers(execArgv);
  if (!execArgv.some((flag) => /^--expose[-_]internals$/.test(flag))) hideInternalModules();
}
