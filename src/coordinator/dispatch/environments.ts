// Sets the global environments up in order, and tears them down in reverse.

import { relativePath } from '../../common/plan/glob.js';
import { toName } from '../../common/protocol/ids.js';
import type { Part } from '../../common/protocol/results.js';
import type { Environment, TestSettings } from '../../common/protocol/settings.js';
import type { Project } from '../config/settings.js';
import { failedCase } from '../report/failed-case.js';
import { type EnvironmentOutcome, EnvironmentProcess } from '../supervise/environment-process.js';
import { hasFailed } from '../supervise/outcome.js';
import type { RunFolder } from '../supervise/run-folder.js';
import type { Events } from './events.js';

const DEFAULT_TIMEOUT_MS = 120_000;

/** Its process finds the functions in the preload modules, and not in a config. */
export const MOCHA_FIXTURES: Environment = { name: 'mochaGlobalSetup' };

interface Started {
  definition: Environment;
  process: EnvironmentProcess;
  /** Its set-up failed, so a tear-down that trips over what is missing is no news. */
  failed: boolean;
}

export interface EnvironmentContext {
  project: Project;
  definitions: Environment[];
  testSettings: TestSettings;
  folder: RunFolder;
  events: Events;
  execArgv: string[];
}

export class Environments {
  /** The variables for tests, with the environments' changes. */
  env: NodeJS.ProcessEnv;
  /** The file that holds each value, by name. */
  values: Record<string, string> = {};
  failed = false;
  /** Set when one of them called `skip`. */
  skipped: Part | undefined;
  private readonly started: Started[] = [];
  private settingUp: EnvironmentProcess | undefined;
  private interrupted = false;

  constructor(private readonly context: EnvironmentContext) {
    this.env = context.project.testEnv;
  }

  async setUp(iteration: number): Promise<void> {
    const { project, definitions, testSettings, folder, execArgv } = this.context;
    for (const definition of definitions) {
      if (this.failed || this.skipped || this.interrupted) return;
      const { name, timeout = DEFAULT_TIMEOUT_MS } = definition;
      const valueFile = `${folder.nextBase()}.value`;
      const configFile = definition === MOCHA_FIXTURES ? undefined : project.configFile;
      const environments = this.values;
      const instructions = { configFile, name, valueFile, settings: testSettings, execArgv, environments };
      const process = new EnvironmentProcess(folder, instructions, this.env);
      this.settingUp = process;
      const outcome = await process.ask('setUp', timeout);
      this.settingUp = undefined;
      this.failed = hasFailed(outcome);
      this.skipped = outcome.parts.find(({ type }) => type === 'skip');
      this.started.push({ definition, process, failed: this.failed || this.skipped !== undefined });
      if (!this.interrupted) this.report(name, 'setUp', outcome, iteration);
      this.env = outcome.env ?? this.env;
      if (!this.skipped) this.values = { ...this.values, [name]: valueFile };
    }
  }

  async tearDown(iteration: number): Promise<void> {
    for (let last = this.started.at(-1); last; last = this.started.at(-1)) {
      const { definition, process, failed } = last;
      if (!failed || process.isAlive) {
        const outcome = await process.ask('tearDown', definition.timeout ?? DEFAULT_TIMEOUT_MS);
        if (!failed || !hasFailed(outcome)) this.report(definition.name, 'tearDown', outcome, iteration);
      }
      await process.stop();
      process.release();
      this.started.pop();
    }
  }

  /** Gives up a set-up that is under way. Those that are up still get their tear-down. */
  interrupt(): void {
    this.interrupted = true;
    this.settingUp?.kill();
  }

  killAll(): void {
    this.interrupt();
    for (const { process } of this.started) process.kill();
  }

  private report(ownName: string, step: string, outcome: EnvironmentOutcome, iteration: number): void {
    const { events, testSettings } = this.context;
    const folder = relativePath(testSettings.runRoot, testSettings.root);
    const name = folder ? `${folder}/${ownName}` : ownName;
    Object.assign(events.properties, outcome.properties);
    if (hasFailed(outcome)) {
      const suite = `Environment/${toName(name)}`;
      const named = { suite, name: step, title: step, suiteTitles: [`environment ${name}`] };
      events.reportFailedCase(failedCase('environment', named, '', iteration, outcome));
      return;
    }
    for (const message of outcome.warnings) events.notice({ level: 'warning', message });
    if (outcome.output)
      events.notice({
        level: 'note',
        message: `The environment ${name} printed:\n${outcome.output.trimEnd()}`,
      });
  }
}
