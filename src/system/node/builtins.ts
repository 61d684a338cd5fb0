// Reaches the modules that Node keeps for itself.

export interface LoadedBuiltin<Exports> {
  exports: Exports;
}

export interface BuiltinModule extends LoadedBuiltin<unknown> {
  loaded: boolean;
  module?: { setExport(name: string, value: unknown): void };
  compileForInternalLoader(): unknown;
  constructor: BuiltinModules;
}

export interface BuiltinModules {
  map: Map<string, BuiltinModule>;
  canBeRequiredByUsers(id: string): boolean;
  setRealmAllowRequireByUsers(ids: string[]): void;
}

const { getBuiltinModule } = process;

let builtins: BuiltinModules | undefined;

/** From now on Node's own modules are reached through its list of them, and need no longer be open to `require`. */
export function takeOverInternals(): BuiltinModules {
  if (builtins) return builtins;
  const helpers = nodeInternal('modules/helpers') as {
    loadBuiltinModule(id: string, request: string): BuiltinModule;
  };
  builtins = helpers.loadBuiltinModule('path', 'path').constructor;
  return builtins;
}

/** For a process that has come by Node's list of its modules in another way. */
export function useInternals(list: BuiltinModules): void {
  builtins = list;
}

/** A module of Node's own. Without that list, undefined unless the process was started with --expose-internals. */
export function nodeInternal<T>(name: string): T | undefined {
  const id = `internal/${name}`;
  return (builtins ? builtins.map.get(id)?.compileForInternalLoader() : getBuiltinModule(id)) as
    | T
    | undefined;
}

/** Calls `amend` once one of Node's modules has loaded, before whoever asked for it gets it. */
export function afterBuiltinLoads<Exports>(
  id: string,
  amend: (module: LoadedBuiltin<Exports>) => void,
): void {
  const module = takeOverInternals().map.get(id) as BuiltinModule & LoadedBuiltin<Exports>;
  if (module.loaded) {
    amend(module);
    getBuiltinModule('node:module').syncBuiltinESMExports();
    return;
  }
  module.compileForInternalLoader = () => {
    Reflect.deleteProperty(module, 'compileForInternalLoader');
    module.compileForInternalLoader();
    amend(module);
    return module.exports;
  };
}
