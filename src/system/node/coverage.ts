import { beforeSuddenEnd } from './exit.js';

const { getBuiltinModule } = process;
const isCollecting = Boolean(process.env.NODE_V8_COVERAGE);

/** Node writes its counts before an exit and before `process.kill` ends the process, but not before `process.abort`. */
export function keepCoverageOnAbort(): void {
  if (!isCollecting) return;
  beforeSuddenEnd(() => {
    try {
      getBuiltinModule('node:v8').takeCoverage();
    } catch {
      // An error from here would change how the program dies.
    }
  }, ['abort']);
}
