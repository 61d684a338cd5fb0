/** A module of Node's own. Undefined unless the process was started with --expose-internals. */
export function nodeInternal<T>(name: string): T | undefined {
  return process.getBuiltinModule(`internal/${name}`) as T | undefined;
}
