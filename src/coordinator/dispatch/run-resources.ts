// What a run's tests run on: the resources of each project that has files, and one pool of turns for them all.

import { writeFileSync } from 'node:fs';
import { fileListPath } from '../../common/protocol/job.js';
import { isTypeScript } from '../../system/loader/kinds.js';
import type { Project } from '../config/settings.js';
import type { FileContext } from './file-run.js';
import { inParallel } from './in-parallel.js';
import { ProjectResources, type Shared } from './project-resources.js';

export class RunResources {
  interruptedBy: string | undefined;
  /** From the environments' set-up to their tear-down. */
  isSetUp = false;
  readonly projects: ProjectResources[];
  private readonly byFile = new Map<string, ProjectResources>();
  private readonly shared: Shared;

  constructor(shared: Omit<Shared, 'takenWorkerIds'>, files: string[], owners: Map<string, Project>) {
    this.shared = { ...shared, takenWorkerIds: new Set() };
    const filesOf = (project: Project): string[] => files.filter((file) => owners.get(file) === project);
    this.projects = shared.settings.projects.map(
      (project) => new ProjectResources(project, filesOf(project), this.shared),
    );
    for (const project of this.projects) for (const file of project.files) this.byFile.set(file, project);
  }

  get hasEnvironments(): boolean {
    return this.projects.some(({ definitions }) => definitions.length > 0);
  }

  get setUpHasFailed(): boolean {
    return this.projects.some(({ environments }) => environments?.failed);
  }

  of(file: string): ProjectResources {
    return this.byFile.get(file) as ProjectResources;
  }

  /** What the file's jobs are started with. */
  forFile(file: string): Pick<FileContext, 'settings' | 'runner'> {
    const { testSettings, runner } = this.of(file);
    const picked = this.shared.settings.picks?.get(file);
    return { runner, settings: picked ? { ...testSettings, picked } : testSettings };
  }

  /** Works on each item's file, within the run's limit and its project's. */
  inPool<Item>(
    items: Iterable<Item>,
    fileOf: (item: Item) => string,
    work: (item: Item) => Promise<void>,
  ): Promise<void> {
    return inParallel(this.shared.settings.jobs, items, work, {
      laneOf: (item) => this.of(fileOf(item)),
      lookAhead: this.byFile.size,
      // Otherwise a run of many projects would keep the workers of them all.
      onIdle: this.projects.length > 1 ? (project) => project.closeRunner() : undefined,
    });
  }

  /** Lets the first worker that has to compile one of the files compile them all. */
  expectFiles(files: string[]): void {
    if (files.some(isTypeScript)) writeFileSync(fileListPath(this.shared.folder.path), JSON.stringify(files));
  }

  /** Hosts start no further test. */
  stopStarting(): void {
    writeFileSync(this.shared.folder.stopFile, '');
  }

  async setUp(projects: ProjectResources[], iteration: number): Promise<void> {
    this.shared.events.emit('onEnvironmentsSetUpStart');
    this.isSetUp = true;
    for (const project of projects) if (!this.setUpHasFailed) await project.setUp(iteration);
    this.shared.events.emit('onEnvironmentsSetUpEnd');
  }

  async tearDown(iteration: number): Promise<void> {
    if (!this.isSetUp) return;
    this.shared.events.emit('onEnvironmentsTearDownStart');
    for (const project of this.projects.toReversed()) await project.tearDown(iteration);
    this.isSetUp = false;
    this.shared.events.emit('onEnvironmentsTearDownEnd');
  }

  async closeRunners(): Promise<void> {
    await Promise.all(this.projects.map((project) => project.closeRunner()));
  }

  interrupt(signal: string): void {
    this.interruptedBy ??= signal;
    for (const project of this.projects) project.interrupt();
  }

  killEverything(): void {
    for (const project of this.projects) project.killEverything();
  }
}
