// Finds the test files of every project, and the project that each belongs to.
import { resolve, sep } from 'node:path';
import { statOf } from '../../common/input/missing-path.js';
import { UsageError } from '../../common/input/usage-error.js';
import { byWayOfRoot, discoverFiles, noFileFor } from '../../common/plan/discover.js';
import { contains, relativePath } from '../../common/plan/glob.js';
import type { Picked } from '../../common/protocol/settings.js';
import type { Project, Settings } from '../config/settings.js';
import type { FoundTests } from '../dispatch/run-context.js';

/** The innermost project whose folder holds the path. The working folder's takes what is in none. */
export function projectAround({ projects }: Settings, path: string): Project {
  const around = projects.filter(({ root }) => (path + sep).startsWith(root + sep));
  return around.sort((a, b) => b.root.length - a.root.length)[0] ?? projects[0];
}

/** Editors may add a column. A file that has such a name is taken as it is. */
function splitOffLine(argument: string, root: string): { path: string; line?: number } {
  const [, path, line] = /^(.+?):(\d+)(?::\d+)?$/s.exec(argument) ?? [];
  if (path === undefined || statOf(resolve(root, argument))) return { path: argument };
  if (!statOf(resolve(root, path))?.isDirectory()) return { path, line: Number(line) };
  throw new UsageError(`${argument} gives a line, but ${path} is a folder. Name a file.`);
}

class Finder {
  readonly owners = new Map<string, Project>();
  readonly warnings = new Set<string>();

  constructor(private readonly settings: Settings) {}

  /** With no `paths`, what its `include` finds. The names start from the working folder. */
  private search(project: Project, paths: string[], include = project.include): string[] {
    const { settings } = this;
    const { root } = project;
    const name = relativePath(settings.root, root);
    const inner = settings.projects.filter((other) => other !== project && contains(root, other.root));
    const exclude = [...project.exclude, ...inner.map((other) => other.root)];
    const warn = (message: string): unknown => this.warnings.add(name ? `${name}: ${message}` : message);
    const found = discoverFiles({ root, paths, include, exclude }, warn, () => {}).map((file) =>
      resolve(root, file),
    );
    const stray = name && paths.length === 0 && found.find((path) => !contains(root, path));
    if (stray) {
      throw new UsageError(
        `The project ${name} includes ${relativePath(settings.root, stray)}, which is outside its folder. Move the file, or include it in the run's own config.`,
      );
    }
    return found
      .filter((path) => projectAround(settings, path) === project)
      .map((path) => relativePath(settings.root, path));
  }

  private firstFilesOf({ mochaFiles }: Project): string[] {
    return mochaFiles?.first.map((path) => relativePath(this.settings.root, path)) ?? [];
  }

  /** What one argument selects of the project. Without one, all of it. */
  private filesOf(project: Project, argument: string | undefined): string[] {
    const { root, projects } = this.settings;
    const whole = (): string[] => [...this.firstFilesOf(project), ...this.search(project, [])];
    if (argument === undefined) return whole();
    const path = byWayOfRoot(resolve(root, argument), root);
    const stats = statOf(path);
    if (projects.length > 1 && stats?.isDirectory() && contains(path, project.root)) return whole();
    if (stats && projectAround(this.settings, path) !== project) return [];
    if (!stats?.isDirectory() || !project.mochaFiles)
      return this.search(project, [project.root === root ? argument : path]);
    const files = this.search(project, [`${path}/${project.mochaFiles.inFolder}`]);
    return files.length > 0 ? [...this.firstFilesOf(project), ...files] : [];
  }

  add(argument: string | undefined): string[] {
    const added = this.settings.projects.flatMap((project) => {
      const files = this.filesOf(project, argument);
      for (const file of files) if (!this.owners.has(file)) this.owners.set(file, project);
      return files;
    });
    if (added.length === 0 && argument !== undefined) this.warnings.add(noFileFor(argument));
    return added;
  }

  /**
   * All that mocha would load along with the project's selected files, in its order. Naming one of the default files
   * keeps the rest, so that the command which reruns a test gives it the same hooks.
   */
  loadedByMocha(project: Project): string[] {
    const selected = [...this.owners].flatMap(([file, owner]) => (owner === project ? file : []));
    const first = this.firstFilesOf(project);
    if (project.mochaFiles?.areApart) return first;
    const spec = [...first, ...project.include.flatMap((entry) => this.search(project, [], [entry]))];
    const keepsSpec = project.mochaFiles?.hasSpec || selected.every((file) => spec.includes(file));
    return [...new Set([...(keepsSpec ? spec : first), ...selected])];
  }
}

/** A file that two arguments reach by different names runs once. */
function distinct(files: string[], root: string): string[] {
  const paths = files.map((file) => resolve(root, file));
  return discoverFiles({ root, paths, include: [], exclude: [] }, () => {});
}

export function findTests(settings: Settings): FoundTests & { picks: Map<string, Picked> } {
  const { paths, root, projects } = settings;
  const finder = new Finder(settings);
  const whole = new Set(paths.length === 0 ? finder.add(undefined) : []);
  const lines = new Map<string, number[]>();
  for (const { path, line } of paths.map((argument) => splitOffLine(argument, root))) {
    for (const file of finder.add(path)) {
      if (line === undefined) whole.add(file);
      else lines.set(file, [...(lines.get(file) ?? []), line]);
    }
  }
  const { owners } = finder;
  const files = paths.length > 1 ? distinct([...owners.keys()], root) : [...owners.keys()].sort();
  const picks = new Map(
    [...lines].filter(([file]) => !whole.has(file)).map(([file, lines]) => [file, { lines }]),
  );
  const mochaProjects = projects.filter(({ mochaFiles }) => mochaFiles);
  const loadedByMocha = new Map(mochaProjects.map((project) => [project, finder.loadedByMocha(project)]));
  const inUse = new Set([...owners.values()].map((project) => relativePath(root, project.root)));
  const notices = [
    ...settings.notices.filter(({ file }) => file === undefined || inUse.has(file)),
    ...[...finder.warnings].map((message) => ({ level: 'warning' as const, message })),
  ];
  return { files, owners, loadedByMocha, picks, notices };
}
