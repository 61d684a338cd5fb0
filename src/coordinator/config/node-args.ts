// --node-arg: flags for the Node processes that run tests.
import { UsageError } from '../../common/input/usage-error.js';
import { badValue, type Parser } from './values.js';

/** They would have every process listen on one port, or do something other than run tests. */
export const NOT_FOR_TESTS = /^--(inspect|debug-port|watch|test$|test-)/;

export const parseNodeArg: Parser<string> = (text, source) => {
  if (!text.startsWith('-')) throw badValue(source, "one of Node's flags, with any value after =", text);
  if (NOT_FOR_TESTS.test(text))
    throw badValue(
      source,
      'a flag that every test process can have',
      text,
      ' deathtest has its own --inspect-brk and --watch.',
    );
  return text;
};

/** Node checks its flags before it prints its version, and then runs nothing. */
export function checkNodeArgs(args: string[]): string[] {
  if (args.length === 0) return args;
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const { stdout, stderr } = spawnSync(process.execPath, [...args, '--version'], { encoding: 'utf8' });
  if (stdout?.startsWith(process.version)) return args;
  const reason = stderr?.split('\n')[0]?.replace(`${process.execPath}: `, '');
  throw new UsageError(
    `Node does not take ${args.join(' ')} from --node-arg or nodeArgs: ${reason}. A value goes after =.`,
  );
}
