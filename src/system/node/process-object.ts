// Makes `process` tell the truth in a fork, and keeps quiet about how the runner started it.
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { builtinList } from './internals.js';
import { defineProperty } from './originals.js';

/** Updates what `import { name } from 'node:process'` gives. Node's public way is slow, as it updates every module. */
export function updateProcessExport(name: keyof NodeJS.Process & string): void {
  const builtin = builtinList()?.map.get('process');
  if (builtin && 'module' in builtin) builtin.module?.setExport(name, process[name]);
  else syncBuiltinESMExports();
}

/** Whether an ES module has imported node:process, which reads every member of `process`. */
export const isProcessImported = (): boolean => builtinList()?.map.get('process')?.module !== undefined;

export function setProcessIds(pid: number, parent: number): void {
  defineProperty(process, 'pid', { value: pid });
  if (process.ppid !== parent) defineProperty(process, 'ppid', { value: parent });
  updateProcessExport('pid');
  updateProcessExport('ppid');
}

/** The process then looks like the command itself, started with the user's flags alone. */
export function poseAsCommand(execArgv: string[]): void {
  process.execArgv = [...execArgv];
  process.argv = [process.execPath, join(__dirname, '../bin/deathtest.cjs')];
  // It is `require.main`. A process that starts at an ES module, as the pool's do, has none.
  process.mainModule ??= require.cache[join(__dirname, 'process.cjs')];
}

/** For a process that stands in for the one that had these arguments. */
export function poseAs(argv: string[]): void {
  process.argv = argv;
}
