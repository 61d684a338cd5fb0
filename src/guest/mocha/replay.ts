import { dirname, extname, join } from 'node:path';
import { readFileSync } from '../../system/node/originals.js';
import type { Replay } from '../runner.js';
import { Progress } from '../shared/progress.js';
import { type Mocha, type MochaRunner, NODES, nodesBelow, type Suite } from './tree.js';

export interface Run {
  mochaFile: string;
  files: string[];
  options: { require?: string[] };
}

/** The rest are about reports, or about the run as a whole. */
const OPTIONS = ['require', 'ui', 'retries', 'delay', 'grep', 'fgrep', 'invert'];

/** What a replay needs to know of a run. mocha forgets parts of it as the tests go by. */
export interface Survey {
  filesWithTests: Set<string | undefined>;
  /** The text of each root hook that a test file has added. */
  rootHooks: string[];
}

export function survey({ suite: root, options }: Mocha): Survey {
  const fromPlugins = Object.values(options.rootHooks ?? {}).flat();
  const hooks = [...root._beforeAll, ...root._beforeEach, ...root._afterEach, ...root._afterAll];
  return {
    filesWithTests: new Set([...root.tests, ...root.suites].map(({ file }) => file)),
    rootHooks: hooks.filter(({ fn }) => !fromPlugins.includes(fn)).map(({ body }) => body),
  };
}

/** Another file may do set-up for this one, by a root hook or by having no tests at all. */
function filesToLoad(files: string[], { filesWithTests, rootHooks }: Survey, own: string): string[] {
  const texts = rootHooks.length > 0 ? files.map((file) => readFileSync(file, 'utf8')) : [];
  // mocha does not note a root hook's file. One whose text is in none of them, as after compiling, could be from any.
  if (!own || !rootHooks.every((hook) => texts.some((text) => text.includes(hook)))) return files;
  const hasRootHook = (index: number): boolean => rootHooks.some((hook) => texts[index]?.includes(hook));
  return files.filter((file, index) => file === own || !filesWithTests.has(file) || hasRootHook(index));
}

/** `file` is empty for a root hook. */
export function describeRun(mochaFile: string, mocha: Mocha, known: Survey, file: string): Run {
  const options = OPTIONS.filter((name) => name in mocha.options).map((name) => [name, mocha.options[name]]);
  return { mochaFile, files: filesToLoad(mocha.files, known, file), options: Object.fromEntries(options) };
}

export async function replay(plan: Replay<Run>): Promise<void> {
  const { mochaFile, files, options } = plan.run;
  const progress = new Progress(NODES, plan);
  function leaveOutTheRest(root: Suite): void {
    for (const node of nodesBelow(root)) {
      if (node.file === plan.file && progress.needs(node)) continue;
      if (node.type) node.pending = true;
      else Object.assign(node, { _beforeAll: [], _afterAll: [] });
    }
  }
  // Only a reporter is sure to hear of the start.
  function reporter(runner: MochaRunner): void {
    runner.on('start', () => leaveOutTheRest(mocha.suite));
    runner.on('fail', (_, error) => progress.noteFailure(error));
  }
  const MochaClass = require(mochaFile);
  const { handleRequires } = require(join(dirname(mochaFile), `cli/run-helpers${extname(mochaFile)}`));
  const { rootHooks } = await handleRequires(options.require);
  const mocha: Mocha = new MochaClass({ ...options, rootHooks, reporter, timeout: 0 });
  for (const file of files) mocha.addFile(file);
  await mocha.loadFilesAsync();
  mocha.run(() => progress.end());
}
