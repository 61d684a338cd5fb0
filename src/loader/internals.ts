// Reaches the modules that Node keeps for itself.

export interface BuiltinModule {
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
