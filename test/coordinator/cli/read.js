// Reading a command starts no process, so the many cases of flags and config are checked on the function itself.
// A listing with a config file needs the real command: it mutes stdout, which here carries node:test's results.
import assert from 'node:assert/strict';
import { require } from 'tsx/cjs/api';

export const { readCommand } = require('../../../src/coordinator/cli/command.ts', import.meta.url);
export const { FLAGS } = require('../../../src/coordinator/cli/flags.ts', import.meta.url);
export const { checkConfig } = require('../../../src/coordinator/config/check-config.ts', import.meta.url);

/** Reads a line such as `CI=1 --jobs 2`: variables first, as in a shell. */
export function readLine(line, root) {
  const words = line.split(' ').filter(Boolean);
  const env = {};
  while (/^[A-Z_]+=/.test(words[0])) {
    const [, name, value] = /^(\w+)=(.*)/.exec(words.shift());
    env[name] = value;
  }
  return readCommand(words, env, root);
}

/** `cases` maps a line to the settings that it must give, among others. */
export async function assertSettings(root, cases) {
  for (const [line, expected] of Object.entries(cases)) {
    const { settings } = await readLine(line, root);
    const actual = Object.fromEntries(Object.keys(expected).map((key) => [key, settings[key]]));
    assert.deepEqual({ [line]: actual }, { [line]: expected });
  }
}

/** `cases` maps a line to a pattern for its error. */
export async function assertRefused(root, exitCode, cases) {
  for (const [line, message] of Object.entries(cases)) {
    await assert.rejects(readLine(line, root), { name: 'UsageError', exitCode, message }, line);
  }
}
