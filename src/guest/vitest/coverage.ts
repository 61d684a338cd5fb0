import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Global } from '../../system/node/realm.js';
import type { Coverage } from '../runner.js';
import { counterCoverage, takeV8Counts } from '../shared/coverage.js';
import { withSlashes } from '../shared/origins.js';
import type { Worker } from './worker.js';

let count = 0;

/** vitest merges what it gets under different names, so each statement's counts are sent as if from a file of their own. */
function v8Coverage(worker: Worker): Coverage {
  // V8 counts in the code that vitest has wrapped in a function.
  const offsetOf = (url: string): number =>
    worker.moduleExecutionInfo.get(withSlashes(fileURLToPath(url)))?.startOffset ?? 0;
  return {
    take: () => takeV8Counts().map((script) => ({ ...script, startOffset: offsetOf(script.url) })),
    add(result: unknown[]) {
      const { environment, config, ctx, rpc } = worker;
      // vitest 5 takes the name of a file in that folder, and vitest 4 the counts themselves.
      const folder = config.coverage.coverageFilesDirectory;
      const file =
        folder && join(folder, `coverage-${process.getBuiltinModule('node:crypto').randomUUID()}.json`);
      if (file) writeFileSync(file, JSON.stringify({ result }));
      rpc.onAfterSuiteRun?.({
        coverage: file ?? { result },
        testFiles: [`${worker.filepath}, death statement ${count++}`],
        environment: environment.viteEnvironment ?? environment.name,
        projectName: ctx.projectName,
      });
    },
  };
}

export function coverageOf(worker: Worker, seen: Global): Coverage | undefined {
  const { enabled, provider } = worker.config.coverage ?? {};
  if (!enabled) return undefined;
  return provider === 'v8' ? v8Coverage(worker) : counterCoverage(seen, '__VITEST_COVERAGE__');
}
