import type { Profiler } from 'node:inspector';
import { fileURLToPath } from 'node:url';
import { mergeCounts } from '../../system/node/merge-counts.js';
import type { Global } from '../../system/node/realm.js';
import type { Coverage } from '../runner.js';
import { counterCoverage, takeV8Counts } from '../shared/coverage.js';
import { type Runtime, transformsOf } from './circus.js';

type Script = Profiler.ScriptCoverage;
/** By path: what jest has made of a file, without which it cannot map the counts back. */
type Transforms = Map<string, unknown>;
type Instrumenter = { stopInstrumenting(): Promise<Script[]> };

interface WithV8Coverage extends Runtime {
  v8Coverage?: { instrumenter?: Instrumenter; sources?: Transforms };
  _v8CoverageInstrumenter?: Instrumenter;
  _v8CoverageSources?: Transforms;
}

const addedScripts = new WeakMap<Instrumenter, Script[]>();

/** What jest gets from V8 at the end of the file then includes the scripts in the list. */
function scriptsAddedTo(instrumenter: Instrumenter): Script[] {
  const known = addedScripts.get(instrumenter);
  if (known) return known;
  const added: Script[] = [];
  const { stopInstrumenting } = instrumenter;
  instrumenter.stopInstrumenting = async () => mergeCounts(await stopInstrumenting.call(instrumenter), added);
  addedScripts.set(instrumenter, added);
  return added;
}

function v8Coverage(runtime: WithV8Coverage): Coverage {
  return {
    take() {
      const transforms = transformsOf(runtime);
      return takeV8Counts().map((script) => [script, transforms?.get(fileURLToPath(script.url))]);
    },
    add(taken: [Script, unknown][]) {
      const instrumenter = runtime.v8Coverage?.instrumenter ?? runtime._v8CoverageInstrumenter;
      const sources = runtime.v8Coverage?.sources ?? runtime._v8CoverageSources;
      for (const [script, transform] of taken) {
        if (instrumenter) scriptsAddedTo(instrumenter).push(script);
        if (transform) sources?.set(fileURLToPath(script.url), transform);
      }
    },
  };
}

export function coverageOf(runtime: Runtime | undefined, seen: Global): Coverage | undefined {
  if (!runtime?._coverageOptions?.collectCoverage) return undefined;
  const usesV8 = runtime._coverageOptions.coverageProvider === 'v8';
  return usesV8 ? v8Coverage(runtime) : counterCoverage(seen, '__coverage__');
}
