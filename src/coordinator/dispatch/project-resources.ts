// What one project's tests run on: its environments, and the workers that were started with their variables.

import { resolve } from 'node:path';
import type { Environment, TestSettings } from '../../common/protocol/settings.js';
import type { Project, Settings } from '../config/settings.js';
import { JobRunner } from '../supervise/job-runner.js';
import { nodeFlagsForTests } from '../supervise/node-flags.js';
import type { RunFolder } from '../supervise/run-folder.js';
import { Environments } from './environments.js';
import type { Events } from './events.js';

/** What all the projects of a run share. */
export interface Shared {
  settings: Settings;
  folder: RunFolder;
  events: Events;
  /** No two files that run at once have the same, even in different projects. */
  takenWorkerIds: Set<number>;
}

/** Leaves out what is not plain data, or is large, since every job carries the rest. */
function testSettingsOf({
  environments,
  listeners,
  testEnv,
  paths,
  projects,
  picks,
  notices,
  ...settings
}: Settings): TestSettings {
  // A fork has no thread to serve the inspector.
  return settings.inspectBrk ? { ...settings, style: 'threadsafe' } : settings;
}

export class ProjectResources {
  readonly testSettings: TestSettings;
  /** How many of its files run at once. */
  readonly jobs: number;
  readonly definitions: Environment[];
  /** Present from their set-up to their tear-down. */
  environments: Environments | undefined;
  private readonly execArgv: string[];
  private currentRunner: JobRunner | undefined;
  private interrupted = false;

  constructor(
    readonly project: Project,
    readonly files: string[],
    private readonly shared: Shared,
  ) {
    const { settings } = shared;
    this.jobs = Math.min(project.jobs ?? settings.jobs, settings.jobs);
    this.definitions = [...project.environments];
    this.execArgv = nodeFlagsForTests(project.nodeArgs);
    this.testSettings = testSettingsOf({ ...settings, ...project, jobs: this.jobs });
  }

  get runner(): JobRunner {
    const { project, execArgv, environments } = this;
    const { settings, folder, takenWorkerIds } = this.shared;
    this.currentRunner ??= new JobRunner({
      folder,
      takenWorkerIds,
      execArgv,
      cwd: project.root,
      env: environments?.env ?? project.testEnv,
      environments: environments?.values ?? {},
      inspectBrk: settings.inspectBrk,
      filesPerWorker: (this.files.length * (settings.repeat < 0 ? 1000 : settings.repeat)) / this.jobs,
    });
    this.currentRunner.interrupted ||= this.interrupted;
    return this.currentRunner;
  }

  /** Whether the file is loaded along with every other, and so need not define a test. */
  isSetUpFile(file: string): boolean {
    const { preload, mocha, runRoot } = this.testSettings;
    return preload.includes(resolve(runRoot, file)) || mocha?.setUpFiles.includes(file) === true;
  }

  async setUp(iteration: number): Promise<void> {
    const { project, definitions, testSettings, execArgv } = this;
    const { folder, events } = this.shared;
    if (definitions.length > 0) await this.closeRunner();
    this.environments = new Environments({ project, definitions, testSettings, folder, events, execArgv });
    if (!this.interrupted) await this.environments.setUp(iteration);
  }

  async tearDown(iteration: number): Promise<void> {
    if (!this.environments) return;
    // A preload module may hold a connection that the tear-down would wait for.
    if (this.definitions.length > 0) await this.closeRunner();
    await this.environments.tearDown(iteration);
    this.environments = undefined;
  }

  /** The next file gets new workers. */
  async closeRunner(): Promise<void> {
    const runner = this.currentRunner;
    this.currentRunner = undefined;
    await runner?.close();
  }

  interrupt(): void {
    this.interrupted = true;
    this.currentRunner?.interrupt();
    this.environments?.interrupt();
  }

  killEverything(): void {
    this.currentRunner?.interrupt();
    this.environments?.killAll();
  }
}
