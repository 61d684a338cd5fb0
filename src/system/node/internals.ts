// The way in to the modules and native bindings that Node keeps for itself. Only this folder may use it.
import { readVariableInScope } from './hidden-values.js';

export interface Builtin<Exports = unknown> {
  exports: Exports;
  loaded: boolean;
  /** What `import` gives, once something has imported it. */
  module?: { setExport(name: string, value: unknown): void };
  compileForInternalLoader(): unknown;
}

interface BuiltinList {
  map: Map<string, Builtin>;
  canBeRequiredByUsers(id: string): boolean;
  allowRequireByUsers(id: string): void;
  setRealmAllowRequireByUsers(ids: string[]): void;
}

const { getBuiltinModule } = process;

let list: BuiltinList | undefined;
let findBinding: ((name: string) => unknown) | undefined;

/** Node's list of its modules. Under --expose-internals a helper leads to it. Otherwise only the inspector can see it. */
export function builtinList(): BuiltinList | undefined {
  type Helpers = { loadBuiltinModule?(id: string, request: string): { constructor: unknown } };
  list ??= (nodeInternal<Helpers>('modules/helpers')?.loadBuiltinModule?.('path', 'path').constructor ??
    readVariableInScope(getBuiltinModule, 'BuiltinModule')) as BuiltinList | undefined;
  return list;
}

/** A module of Node's own. Until `builtinList` has been called, there is none without --expose-internals. */
export function nodeInternal<T>(name: string): T | undefined {
  const id = `internal/${name}`;
  return (list ? list.map.get(id)?.compileForInternalLoader() : getBuiltinModule(id)) as T | undefined;
}

export function internalModule<T>(name: string): T {
  const found = nodeInternal<T>(name);
  if (!found) throw new Error(`Node ${process.version} has no module internal/${name}`);
  return found;
}

export function internalBinding<T>(name: string): T {
  if (!findBinding) {
    // The module warns that it is meant for Node's own tests.
    const { emitWarning } = process;
    process.emitWarning = () => {};
    try {
      findBinding = internalModule<{ internalBinding(name: string): unknown }>(
        'test/binding',
      ).internalBinding;
    } finally {
      process.emitWarning = emitWarning;
    }
  }
  return findBinding(name) as T;
}

/** Calls `amend` once one of Node's modules has loaded, before whoever asked for it gets it. */
export function afterBuiltinLoads<Exports>(id: string, amend: (module: Builtin<Exports>) => void): void {
  const module = builtinList()?.map.get(id) as Builtin<Exports> | undefined;
  if (module?.loaded) {
    amend(module);
    getBuiltinModule('node:module').syncBuiltinESMExports();
  } else if (module) {
    // That may be an earlier caller's function, which then has its turn first.
    const load = module.compileForInternalLoader.bind(module);
    module.compileForInternalLoader = () => {
      Reflect.deleteProperty(module, 'compileForInternalLoader');
      load();
      amend(module);
      return module.exports;
    };
  }
}
