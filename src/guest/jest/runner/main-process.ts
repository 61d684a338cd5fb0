// The parts of jest's main process that our runner uses, and what it hands to a worker.
import type { Past, WorkerFiles } from '../../crashes/records.js';

export interface GlobalConfig {
  rootDir: string;
  maxWorkers: number;
  collectCoverage: boolean;
  detectOpenHandles: boolean;
  workerThreads?: boolean;
  workerIdleMemoryLimit?: number;
}

export interface ProjectConfig {
  id: string;
  testRunner: string;
  setupFilesAfterEnv: string[];
}

export interface TestFile {
  path: string;
  context: { config: ProjectConfig; moduleMap: { toJSON(): object } };
}

export interface Watcher {
  isInterrupted(): boolean;
  on(event: 'change', listener: () => void): unknown;
}

/** Where jest's own worker and Runtime are. */
export interface JestFiles {
  workerFile: string;
  runtimeFile: string;
}

/** One file, or what is left of it. */
export interface Task extends JestFiles {
  files: WorkerFiles;
  past: Past;
  path: string;
  config: ProjectConfig;
  globalConfig: GlobalConfig;
  context: object;
  /** Only the first time that a worker gets a file of this project. */
  moduleMap: object | undefined;
}

/** `json` is the file's result, or the error that kept it from having one. */
export interface Answer {
  hasResult: boolean;
  json: string;
  heapUsed: number;
}
