// The runners that we know. A project may mix their parts, so in a death child all of them are set aside.
import type { Global } from '../system/node/realm.js';
import { jest } from './jest/adapter.js';
import { mocha } from './mocha/adapter.js';
import { nodeTest } from './node-test/adapter.js';
import { describeMissing, filesOfPackages, type Place, type Runner } from './runner.js';
import { fileOf } from './shared/origins.js';
import { noteSurroundings } from './shared/surroundings.js';
import { vitest } from './vitest/adapter.js';

/** node:test is last, since a file under any of the others may import it for its mocks. */
export const RUNNERS: Runner[] = [vitest, jest, mocha, nodeTest];

let attachedTo: Global | undefined;
let runnersFiles: RegExp[] | undefined;

export function attach(seen: Global): void {
  if (seen === attachedTo) return;
  if (!attachedTo) noteSurroundings();
  attachedTo = seen;
  for (const runner of RUNNERS) runner.attach?.(seen);
}

/** A fork needs to know none of this, and so still works under a version whose insides have changed. */
function placeUnder(runner: Runner): Place | undefined {
  try {
    return runner.locate();
  } catch {
    const whyNoReplay = describeMissing(runner.name, 'record of the running test');
    return { file: '', path: [], isTest: false, node: {}, whyNoReplay, describeRun() {} };
  }
}

/** Undefined under a runner that we do not know, and under none. */
export function locate(): { runner: Runner; place: Place } | undefined {
  for (const runner of RUNNERS) {
    const place = placeUnder(runner);
    if (place) return { runner, place };
  }
  return undefined;
}

function listRunnersFiles(): RegExp[] {
  // An unknown runner is taken to be the package of the program that was started.
  const started = /.*\/node_modules\/(?:\.bin\/|@)?([\w-]+)/.exec(process.argv[1] ?? '')?.slice(1) ?? [];
  return [...RUNNERS.map(({ files }) => files), filesOfPackages('sinonjs/fake-timers', ...started)];
}

/** Tells a runner's function from the user's, by the file that it is in. */
export function isRunners(value: unknown): boolean {
  const file = fileOf(value);
  runnersFiles ??= listRunnersFiles();
  return runnersFiles.some((pattern) => pattern.test(file));
}
