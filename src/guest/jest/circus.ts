// The parts of jest that we rely on. They are private, and the same in jest 29 and 30 unless marked optional.
import { dirname, join } from 'node:path';
import { readVariableInScope } from '../../system/node/hidden-values.js';
import type { Global } from '../../system/node/realm.js';
import type { SnapshotState } from '../crashes/snapshots.js';
import { findLoadedFile } from '../shared/origins.js';
import type { Tree } from '../shared/paths.js';

export interface Hook {
  type: string;
  parent: Block;
  fn: object;
  asyncError: Error;
  timeout?: number;
}

export interface Block {
  type: 'describeBlock';
  name: string;
  mode?: string;
  parent?: Block;
  children: Entry[];
  hooks: Hook[];
}

export interface Test {
  type: 'test';
  name: string;
  mode?: string | undefined;
  parent: Block;
  /** It was made where the test is defined. */
  asyncError: Error;
  duration: number | null;
  numPassingAsserts: number;
  startedAt: number | null;
  fn: unknown;
  concurrent: boolean;
  invocations: number;
  timeout?: number;
  errors: unknown[];
}

export type Entry = Block | Test;

export interface State {
  rootDescribeBlock: Block;
  currentlyRunningTest: Test | null;
  testTimeout: number;
  unhandledErrors: unknown[];
}

export type Handler = (
  event: { name: string; test?: Test; hook?: Hook; describeBlock?: Block; error?: unknown },
  state: State,
) => unknown;

export interface ExpectState {
  testPath: string;
  suppressedErrors: unknown[];
  snapshotState?: SnapshotState & { markSnapshotsAsCheckedForTest(name: string): void };
  currentConcurrentTestName?(): string | undefined;
  currentTestIdentity?(): Test | undefined;
}

/** It loads the modules of one test file. jest 30.5 has moved some of its members into parts. */
export interface Runtime {
  _config: object;
  _coverageOptions: { collectCoverage: boolean; coverageProvider: string };
  _environment: { global: Global };
  _globalConfig?: object;
  _resolver?: Resolver;
  jestGlobals?: { globalConfig: object };
  _resolution?: { resolver: Resolver };
  _scriptTransformer?: Compiler;
  _fileTransforms?: Transforms;
  transformCache?: { scriptTransformer?: Compiler; getEntries?(): Transforms };
  requireInternalModule(path: string): unknown;
}

/** What jest has made of each file. */
export type Transforms = Map<string, { code: string; originalCode: string }>;
interface Compiler {
  transform?(file: string, ...rest: unknown[]): unknown;
  /** For all the test files of this process. A key holds the file's path and its time of change. */
  _cache?: { transformedFiles?: Transforms };
}
type Resolver = { _moduleMap: { toJSON(): object } };

export const compilerOf = (runtime: Runtime): Compiler | undefined =>
  runtime.transformCache?.scriptTransformer ?? runtime._scriptTransformer;
/** By path, for the files that this test file has loaded. */
export const transformsOf = (runtime: Runtime): Transforms | undefined =>
  runtime.transformCache?.getEntries?.() ?? runtime._fileTransforms;

export function stateIn(seen: Global): State | undefined {
  const key = Object.getOwnPropertySymbols(seen).find(
    ({ description }) => description === 'JEST_STATE_SYMBOL',
  );
  return key && Reflect.get(seen, key);
}

export const expectStateIn = (seen: Global): ExpectState | undefined =>
  Reflect.get(seen, Symbol.for('$$jest-matchers-object'))?.state;

/** A test cannot reach it, but the hook in which jest resets mocks before each test can. */
export function findRuntime({ rootDescribeBlock }: State): Runtime | undefined {
  const hook = rootDescribeBlock.hooks.find(({ type }) => type === 'beforeEach');
  return hook && (readVariableInScope(hook.fn, 'runtime') as Runtime | undefined);
}

const sharedHandlers = (seen: Global): Handler[] | undefined =>
  Reflect.get(seen, Symbol.for('EVENT_HANDLERS'));

/** True from jest 30. */
export const hasSharedHandlers = (seen: Global): boolean => sharedHandlers(seen) !== undefined;

/** Gives whether it could. In jest 29 it always goes last. */
export function addHandler(
  seen: Global,
  runtimeOf: () => Runtime | undefined,
  handler: Handler,
  place: 'first' | 'last',
): boolean {
  const handlers = sharedHandlers(seen);
  if (handlers) return handlers[place === 'first' ? 'unshift' : 'push'](handler) > 0;
  // jest 29 keeps them in a module.
  const adapter = findLoadedFile(/\/jest-circus\/build\/legacy-code-todo-rewrite\/jestAdapter\.js$/);
  const module = adapter && runtimeOf()?.requireInternalModule(join(dirname(adapter), '../state.js'));
  const add = (module as { addEventHandler?(handler: Handler): void } | undefined)?.addEventHandler;
  add?.(handler);
  return add !== undefined;
}

/** --randomize shuffles the children of a block as that starts. */
const definedOrder = new WeakMap<Block, Entry[]>();

export const ENTRIES: Tree<Entry> = {
  parentOf: (entry) => entry.parent,
  siblingsOf: (_, parent) => definedOrder.get(parent as Block) ?? (parent as Block).children,
  nameOf: (entry) => entry.name,
};

/** From the outermost block down. jest's full name for a test has spaces between them. */
export const namesOf = ({ parent, name }: Entry): string[] => (parent ? [...namesOf(parent), name] : []);

export const entriesBelow = (block: Block): Entry[] =>
  block.children.flatMap((child) => (child.type === 'test' ? [child] : [child, ...entriesBelow(child)]));

export function noteDefinedOrder(root: Block): void {
  for (const entry of [root, ...entriesBelow(root)])
    if (entry.type !== 'test') definedOrder.set(entry, [...entry.children]);
}
