// The two kinds of coverage that runners collect, and the file in which a statement's share gets back to its test.
import type { Profiler, Session } from 'node:inspector';
import { closeSync, existsSync, openSync, readFileSync, writeSync } from '../../system/node/originals.js';
import type { Coverage } from '../runner.js';

type Counts = Record<string, number>;

/** istanbul's record of one file, with the counts of its statements, functions and branches. */
interface FileCounters {
  s: Counts;
  f: Counts;
  b: Record<string, number[]>;
}

type Counters = Record<string, FileCounters>;

const countsOf = ({ s, f, b }: FileCounters): Counts[] => [s, f, ...Object.values(b)] as Counts[];

/** For instrumented code, which counts in the variable `name`. It holds on to the objects there, so they change in place. */
export function counterCoverage(holder: object, name: string): Coverage {
  const variables = holder as Record<string, Counters | undefined>;
  return {
    take() {
      const taken: Counters = {};
      for (const [path, file] of Object.entries(variables[name] ?? {})) {
        if (!countsOf(file).some((counts) => Object.values(counts).some(Boolean))) continue;
        taken[path] = JSON.parse(JSON.stringify(file));
        for (const counts of countsOf(file)) for (const key in counts) counts[key] = 0;
      }
      return taken;
    },
    add(taken: Counters) {
      variables[name] ??= {};
      for (const [path, file] of Object.entries(taken)) {
        const own = variables[name][path];
        if (!own) variables[name][path] = file;
        const added = countsOf(file);
        for (const [index, counts] of own ? countsOf(own).entries() : [])
          for (const key in counts) counts[key] = (counts[key] ?? 0) + (added[index]?.[key] ?? 0);
      }
    },
  };
}

let session: Session | undefined;

/** What V8 has counted in the project's files since the last call. It answers at once, so this works as a process exits. */
export function takeV8Counts(): Profiler.ScriptCoverage[] {
  if (!session) {
    session = new (process.getBuiltinModule('node:inspector').Session)();
    session.connect();
    session.post('Profiler.enable');
    session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  }
  let scripts: Profiler.ScriptCoverage[] = [];
  session.post('Profiler.takePreciseCoverage', (_, answer) => {
    scripts = answer?.result ?? [];
  });
  return scripts.filter(({ url }) => url.startsWith('file://') && !url.includes('/node_modules/'));
}

/** In the child. Gives the function that saves what has run from now on. */
export function startSaving(coverage: Coverage, path: string): () => void {
  // The test's own process has counted all that came before.
  coverage.take();
  return () => {
    try {
      const fd = openSync(path, 'a');
      writeSync(fd, `${JSON.stringify(coverage.take())}\n`);
      closeSync(fd);
    } catch {
      // An error from here would change how the statement dies.
    }
  };
}

/** In the parent. */
export function addSaved(coverage: Coverage, path: string): void {
  if (!existsSync(path)) return;
  // The last line is empty, or was cut short by a signal.
  for (const line of readFileSync(path, 'utf8').split('\n').slice(0, -1))
    coverage.add(JSON.parse(line) as never);
}
