// Reaches the modules that Node keeps for itself.

export interface BuiltinModule {
  module?: { setExport(name: string, value: unknown): void };
  compileForInternalLoader(): unknown;
  constructor: BuiltinModules;
}

interface BuiltinModules {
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

/** A module of Node's own. Undefined unless the process was started with --expose-internals. */
export function nodeInternal<T>(name: string): T | undefined {
  const id = `internal/${name}`;
  return (builtins ? builtins.map.get(id)?.compileForInternalLoader() : getBuiltinModule(id)) as
    | T
    | undefined;
}
