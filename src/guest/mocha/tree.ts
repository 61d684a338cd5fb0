// The parts of mocha that we rely on. They are the same in mocha 11 and 12.
import type { Tree } from '../shared/paths.js';

export interface Runnable {
  type: 'test' | 'hook';
  title: string;
  file?: string;
  parent: Suite;
  pending: boolean;
  fn?: unknown;
  /** The text of its function. */
  body: string;
  /** For a hook of each test. */
  ctx?: { currentTest?: Runnable };
  timeout(ms?: number): number;
  /** A test that is tried again is a copy of this one. */
  retriedTest?(): Runnable | undefined;
}

export interface Suite {
  type?: undefined;
  title: string;
  file?: string;
  parent?: Suite;
  tests: Runnable[];
  suites: Suite[];
  _beforeAll: Runnable[];
  _afterAll: Runnable[];
  _beforeEach: Runnable[];
  _afterEach: Runnable[];
}

export interface MochaRunner extends NodeJS.EventEmitter {
  currentRunnable?: Runnable;
}

export interface Mocha {
  suite: Suite;
  files: string[];
  options: Record<string, unknown>;
  addFile(file: string): unknown;
  loadFilesAsync(): Promise<void>;
  run(done?: () => void): MochaRunner;
}

export type Node = Runnable | Suite;

export const MOCHA_FILE = /\/node_modules\/mocha\/lib\/mocha\.c?js$/;

export const NODES: Tree<Node> = {
  parentOf: (node) => node.parent,
  siblingsOf: (node, parent) => (parent as Suite)[node.type ? 'tests' : 'suites'],
  // All files share one tree. A test may also have the title of a suite beside it.
  nameOf: (node) => `${node.file} ${node.type ?? 'suite'} ${node.title}`,
};

export const nodesBelow = ({ tests, suites }: Suite): Node[] => [
  ...tests,
  ...suites.flatMap((suite) => [suite, ...nodesBelow(suite)]),
];
