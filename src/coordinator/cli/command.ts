import { existingFile } from '../../common/input/missing-path.js';
import { UsageError } from '../../common/input/usage-error.js';
import { version } from '../../common/protocol/version.js';
import { prepareOutputs } from '../config/report-outputs.js';
import type { Settings } from '../config/settings.js';
import type { MergeOptions } from '../report/merge.js';
import { type Given, readArguments } from './arguments.js';
import { helpText } from './help.js';
import { readSettings } from './settings.js';
import { chooseColor, jobSummaryFile } from './variables.js';

export type Command =
  /** `text` ends with a newline. */
  | { kind: 'print'; text: string }
  | { kind: 'doctor' }
  | ({ kind: 'merge' } & MergeOptions)
  | { kind: 'run'; settings: Settings };

/** `argv` holds the arguments alone, without Node and the script. Throws a UsageError for bad input. */
export async function readCommand(argv: string[], env: NodeJS.ProcessEnv, cwd: string): Promise<Command> {
  const { positionals, ...flags } = readArguments(argv, cwd);
  if (flags.options.help) return { kind: 'print', text: helpText() };
  if (flags.options.version) return { kind: 'print', text: `${version}\n` };
  if (positionals.includes(''))
    throw new UsageError('An argument is empty. Is a variable in the command not set?');
  if (flags.options.coverage)
    (require('../report/coverage/c8.js') as typeof import('../report/coverage/c8.js')).findC8(cwd);
  const [first, ...rest] = positionals;
  if (first === 'merge') return readMerge(rest, flags, env, cwd);
  if (first !== 'doctor') return { kind: 'run', settings: await readSettings(positionals, flags, env, cwd) };
  const extra = rest[0] ?? flags.used.find(({ flag }) => flag.name !== 'color')?.argument;
  if (extra !== undefined) throw new UsageError(`deathtest doctor takes no arguments, but got ${extra}.`);
  return { kind: 'doctor' };
}

function readMerge(
  reports: string[],
  { options, used }: Given,
  env: NodeJS.ProcessEnv,
  root: string,
): Command {
  const stray = used.find(({ flag }) => !flag.merge);
  if (stray) {
    throw new UsageError(
      `deathtest merge does not take ${stray.argument}. Its flags are --output, --coverage, --strict, --brief, --slowest, --reporter and --color.`,
    );
  }
  const { reporters = [] } = options;
  const log = reporters.find((name) => name === 'gtest' || name === 'tap');
  if (log) throw new UsageError(`deathtest merge has no ${log} reporter. Use pretty or github.`);
  if (reports.length === 0) {
    throw new UsageError('deathtest merge needs the JSON reports to join: deathtest merge REPORT.json...');
  }
  for (const report of reports) existingFile('The report', report, root);
  const outputs = prepareOutputs(options.outputs ?? [], root);
  return {
    kind: 'merge',
    root,
    reports,
    outputs,
    color: chooseColor(options.color, env),
    coverage: options.coverage ?? false,
    brief: options.brief ?? false,
    strict: options.strict ?? false,
    slowest: options.slowest ?? 0,
    jobSummaryFile: jobSummaryFile(reporters, env, root),
  };
}
