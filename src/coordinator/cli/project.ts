// The settings that each project has its own of.
import { DEFAULT_INCLUDE } from '../../common/plan/discover.js';
import { DEFAULT_TIMEOUT } from '../../common/protocol/settings.js';
import type { Notice } from '../config/listener.js';
import { checkNodeArgs } from '../config/node-args.js';
import { mergeOptions, type Options } from '../config/options.js';
import type { Project } from '../config/settings.js';
import { isOn, variablesForTests } from './variables.js';

export interface ProjectSources {
  /** The working folder, for as long as the project is being read. */
  root: string;
  configFile: string | undefined;
  config: Options;
  /** The flags and variables, with the paths of preload modules resolved. */
  given: Options;
  env: NodeJS.ProcessEnv;
}

export interface ReadProject {
  project: Project;
  /** What mocha's settings say, if they are used. */
  ofMocha: Options;
  notices: Notice[];
}

const mocharc = (): typeof import('../config/mocha/translate.js') => require('../config/mocha/translate.js');

/** Gives a function that undoes what has been done to the variables since. */
export function saveVariables(): () => void {
  const saved = { ...process.env };
  return () => {
    for (const name of Object.keys(process.env)) if (!(name in saved)) delete process.env[name];
    Object.assign(process.env, saved);
  };
}

function checkUnusedMocharc({ root, preload, nodeArgs }: Project): Notice[] {
  // A .mocharc.js may set variables, which this run has not asked for.
  const restoreVariables = saveVariables();
  const notices = mocharc().warnOfUnusedMocharc(root, [...preload, ...nodeArgs]);
  restoreVariables();
  return notices;
}

export function readProject({ root, configFile, config, given, env }: ProjectSources): ReadProject {
  const own = mergeOptions([given, config]);
  const suite = own.mocha ? mocharc().readMochaSuite(root) : undefined;
  const ofMocha = suite?.options ?? {};
  const options = mergeOptions([own, ofMocha]);
  const gather = (key: 'preload' | 'nodeArgs' | 'exclude'): string[] =>
    [config, given, ofMocha].flatMap((layer) => layer[key] ?? []);
  const debugging = options.inspectBrk !== undefined;
  const project: Project = {
    root,
    configFile,
    include: options.include ?? [DEFAULT_INCLUDE],
    exclude: gather('exclude'),
    preload: [...new Set(gather('preload'))],
    nodeArgs: checkNodeArgs(gather('nodeArgs')),
    environments: options.environments ?? [],
    globals: options.globals ?? false,
    mocha: suite && {
      timeout: debugging || own.timeout !== undefined ? undefined : suite.defaults.timeout,
      retries: own.retries === undefined ? suite.defaults.retries : undefined,
      setUpFiles: [],
    },
    mochaFiles: suite && { ...suite.files, hasSpec: suite.files.hasSpec || own.include !== undefined },
    grep: options.grep,
    forbidOnly: (isOn(env.CI) || options.forbidOnly === true) && !options.allowOnly,
    strict: options.strict ?? false,
    isolation: options.isolation ?? 'test',
    style: options.style ?? 'auto',
    borrow: options.borrow ?? true,
    jobs: options.jobs,
    timeout: debugging ? 0 : (options.timeout ?? DEFAULT_TIMEOUT),
    retries: options.retries ?? 0,
    mockVerbosity: options.mockVerbosity ?? 'warning',
    testEnv: variablesForTests(env),
  };
  // `mocha: false` says that its settings are left aside on purpose.
  const mayMissSetUp = project.globals && own.mocha === undefined;
  return { project, ofMocha, notices: suite?.notices ?? (mayMissSetUp ? checkUnusedMocharc(project) : []) };
}
