// What tests run on: the environments, and the workers that were started with their variables.

import { writeFileSync } from 'node:fs';
import { fileListPath } from '../../common/protocol/job.js';
import type { TestSettings } from '../../common/protocol/settings.js';
import { isTypeScript } from '../../system/loader/kinds.js';
import type { Settings } from '../config/settings.js';
import { JobRunner } from '../supervise/job-runner.js';
import { nodeFlagsForTests } from '../supervise/node-flags.js';
import type { RunFolder } from '../supervise/run-folder.js';
import { Environments } from './environments.js';
import type { Events } from './events.js';

/** Leaves out what is not plain data, or is large, since every job carries the rest. */
function testSettingsOf({ environments, listeners, testEnv, paths, ...settings }: Settings): TestSettings {
  // A fork has no thread to serve the inspector.
  return settings.inspectBrk ? { ...settings, style: 'threadsafe' } : settings;
}

export class RunResources {
  readonly testSettings: TestSettings;
  interruptedBy: string | undefined;
  /** Present from their set-up to their tear-down. */
  environments: Environments | undefined;
  private readonly execArgv: string[];
  private readonly filesPerWorker: number;
  private currentRunner: JobRunner | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly folder: RunFolder,
    private readonly events: Events,
    fileCount: number,
  ) {
    this.filesPerWorker = (fileCount * (settings.repeat < 0 ? 1000 : settings.repeat)) / settings.jobs;
    this.execArgv = nodeFlagsForTests(settings.nodeArgs);
    this.testSettings = testSettingsOf(settings);
  }

  get runner(): JobRunner {
    const { settings, folder, execArgv, environments } = this;
    this.currentRunner ??= new JobRunner({
      folder,
      execArgv,
      env: environments?.env ?? settings.testEnv,
      environments: environments?.values ?? {},
      inspectBrk: settings.inspectBrk,
      filesPerWorker: this.filesPerWorker,
    });
    this.currentRunner.interrupted ||= this.interruptedBy !== undefined;
    return this.currentRunner;
  }

  /** Lets the first worker that has to compile one of the files compile them all. */
  expectFiles(files: string[]): void {
    if (files.some(isTypeScript)) writeFileSync(fileListPath(this.folder.path), JSON.stringify(files));
  }

  async setUp(iteration: number): Promise<void> {
    const { settings, testSettings, folder, events, execArgv } = this;
    events.emit('onEnvironmentsSetUpStart');
    if (settings.environments.length > 0) await this.closeRunner();
    this.environments = new Environments({ settings, testSettings, folder, events, execArgv });
    if (!this.interruptedBy) await this.environments.setUp(iteration);
    events.emit('onEnvironmentsSetUpEnd');
  }

  async tearDown(iteration: number): Promise<void> {
    if (!this.environments) return;
    this.events.emit('onEnvironmentsTearDownStart');
    // A preload module may hold a connection that the tear-down would wait for.
    if (this.settings.environments.length > 0) await this.closeRunner();
    await this.environments.tearDown(iteration);
    this.environments = undefined;
    this.events.emit('onEnvironmentsTearDownEnd');
  }

  async closeRunner(): Promise<void> {
    await this.currentRunner?.close();
    this.currentRunner = undefined;
  }

  interrupt(signal: string): void {
    this.interruptedBy ??= signal;
    this.currentRunner?.interrupt();
    this.environments?.interrupt();
  }

  killEverything(): void {
    this.currentRunner?.interrupt();
    this.environments?.killAll();
  }
}
