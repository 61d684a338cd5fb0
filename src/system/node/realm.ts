// jest runs each test file in a `vm` context, which has built-ins of its own. Such a set is called a realm.
import { runInThisContext } from 'node:vm';

export type Global = typeof globalThis;

/** The global object of Node's own realm. */
export const nodeGlobal: Global =
  process === globalThis.process ? globalThis : runInThisContext('globalThis');
