import { inspect } from 'node:util';

/** What loading `file` threw, with the user's frames. A syntax error has its place above the message instead. */
export function describeLoadError(error: unknown, file: string): string {
  if (!(error instanceof Error)) return `it threw ${inspect(error)}`;
  const description = withoutForeignFrames(error.stack ?? String(error));
  const lacksPlace = error instanceof SyntaxError && !description.includes('\n');
  return (lacksPlace && checkSyntax(file, error.message)) || description;
}

function withoutForeignFrames(stack: string): string {
  const isForeign = (line: string): boolean =>
    /^\s+at /.test(line) && (/[( ]node:|<anonymous>\)?$/.test(line) || line.includes(__dirname));
  return stack
    .split('\n')
    .filter((line) => !isForeign(line))
    .join('\n');
}

/** Node tells the place of an ES module's syntax error only when it dies of it. */
function checkSyntax(file: string, message: string): string | undefined {
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  const { stderr } = spawnSync(process.execPath, ['--check', file], { encoding: 'utf8' });
  const end = stderr?.indexOf(`SyntaxError: ${message}`) ?? -1;
  return end === -1 ? undefined : `${stderr.slice(0, end)}SyntaxError: ${message}`;
}
