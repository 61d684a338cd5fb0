// Without the addon, only a shell can switch core files off for a new process. A shell drops variables whose names it
// could not use, such as INPUT_MY-ARG, and sets some of its own. So those travel inside one that it leaves alone.
import type { Program } from '../../common/protocol/tasks.js';

const CARRIER = 'DEATHTEST_CARRIED_VARIABLES';
const SHELL_NAME = /^[A-Za-z_]\w*$/;
const SET_BY_SHELLS = ['PWD', 'OLDPWD', 'SHLVL', '_', 'IFS', 'OPTIND', 'PS1', 'PS2', 'PS4'];

export const SHELL = '/bin/sh';

function packVariables(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const names = [...SET_BY_SHELLS, ...Object.keys(env).filter((name) => !SHELL_NAME.test(name))];
  return { ...env, [CARRIER]: JSON.stringify(names.map((name) => [name, env[name] ?? null])) };
}

/**
 * Gives the program as it has to be started, if it is our own shell. macOS also keeps DYLD_* from its shell. Node needs
 * those before it runs any code, so they travel under other names, and the shell's script puts them back.
 */
export function withVariablesCarried(program: Program): Program {
  if (!program.isOwn || program.file !== SHELL) return program;
  const env = packVariables(program.env);
  const [flag, script, ...rest] = program.args as [string, string, ...string[]];
  let exports = '';
  for (const name of Object.keys(env).filter((each) => /^DYLD_\w*$/.test(each) && env[each] !== undefined)) {
    env[`${CARRIER}_${name}`] = env[name];
    exports += `export ${name}="$${CARRIER}_${name}"; unset ${CARRIER}_${name}; `;
  }
  return { ...program, env, args: [flag, exports + script, ...rest] };
}

/** Call it first thing in the new process. */
export function unpackVariables(): void {
  const { env } = process;
  if (env[CARRIER] === undefined) return;
  for (const [name, value] of JSON.parse(env[CARRIER]) as [string, string | null][]) {
    if (value === null) delete env[name];
    else env[name] = value;
  }
  delete env[CARRIER];
}
