// Children that are new programs: a command, a script or a replay.

import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isUnderOurRunner } from '../../common/protocol/process-kind.js';
import type { Program } from '../../common/protocol/tasks.js';
import { handleOf } from '../../system/node/handles.js';
import { statSync, withOriginals } from '../../system/node/originals.js';
import { FLAG_FOR_INTERNALS } from '../../system/node/v8-flags.js';
import { ownChildren, ownDescriptors } from '../../system/process/hazards.js';
import { nodeThroughShell, nodeWith, spawn } from '../../system/process/spawn.js';
import type { Capture } from './capture.js';
import type { Child } from './child.js';
import type { Command } from './command.js';
import { spawnInTerminal } from './terminal.js';
import type { DeathOptions } from './types.js';

export const takesInput = ({ stdin, interact }: DeathOptions): boolean =>
  stdin !== undefined || interact !== undefined;

/** Absolute. Throws if it is not a folder. */
export function workingFolder({ cwd = '.' }: DeathOptions): string {
  return withOriginals(() => {
    const folder = resolve(cwd instanceof URL ? fileURLToPath(cwd) : cwd);
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
      throw new Error(`the cwd ${folder} is not a folder`);
    return folder;
  });
}

function nodeForScript({ file, args }: Command): Pick<Program, 'file' | 'args' | 'isOwn'> {
  const path = resolve(file);
  // Node would say so too, but with an exit code of 1, which passes for a death.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new Error(
      `the script ${path} is not a file. Give its name with the extension, from the test's working folder or as a URL.`,
    );
  const words = [FLAG_FOR_INTERNALS, '--require', join(__dirname, 'script.cjs'), path, ...args];
  // Our own runner has switched core files off already, if it has the addon.
  return isUnderOurRunner() ? nodeWith(words) : nodeThroughShell(words);
}

export function programOf(command: Command, options: DeathOptions): Program {
  return withOriginals(() => {
    // Under jest, the variables that a test sets are in its stand-in for `process`.
    const variables = Object.entries({ ...globalThis.process.env, ...options.env }).filter(
      ([, value]) => value !== undefined,
    );
    const start =
      command.kind === 'script' ? nodeForScript(command) : { file: command.file, args: command.args };
    return { ...start, env: Object.fromEntries(variables), cwd: workingFolder(options) };
  });
}

export function startProgram(program: Program, options: DeathOptions, capture: Capture): Child {
  if (options.tty) return spawnInTerminal(program, capture, capture.journal !== undefined);
  const input = takesInput(options) ? 'pipe' : 'ignore';
  const {
    pid = 0,
    stdin,
    ended,
  } = spawn(program, [input, capture.childEnd('stdout'), capture.childEnd('stderr')]);
  const inputFd = handleOf(stdin)?.fd ?? -1;
  // A child may end without reading its input.
  stdin?.on('error', () => {});
  ownChildren.add(pid);
  ownDescriptors.add(inputFd);
  function release(): void {
    stdin?.destroy();
    ownChildren.delete(pid);
    ownDescriptors.delete(inputFd);
  }
  return { pid, input: stdin ?? undefined, ended, release };
}
