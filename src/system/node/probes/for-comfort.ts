// The parts that only hide the runner, explain a failure or save time. The code that uses one goes on without it, so a run
// does not wait for these probes. Only `deathtest doctor` makes them, in a process that they are free to change.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import Module from 'node:module';
import type { AddressInfo, Socket } from 'node:net';
import { saveStack, sitesOf } from '../../../common/record/stack.js';
import { watchAssertionLibraries } from '../assertion-use.js';
import { emptyYoungSpace, heapBytes, takeCollector } from '../collector.js';
import { evaluate } from '../commonjs.js';
import { onConstruction } from '../constructions.js';
import { callAndPause } from '../debugger.js';
import { addExcerptToStack } from '../esm-loader.js';
import { handleOf, sendSignal } from '../handles.js';
import { hideInternalModules } from '../hide-flags.js';
import { internalBinding } from '../internals.js';
import { hasLoadedBuiltin, hasLoaderThread } from '../loaded-builtins.js';
import { awaitsAnswer, isIdleKeepAlive, onChildProcess, onConnect } from '../openings.js';
import { nextTurn, sleep } from '../originals.js';
import { updateProcessExport } from '../process-object.js';
import { askDebuggerForFile } from '../script-names.js';
import { beginRehearsal } from '../test-runner/root.js';
import { canFindRunning } from '../test-runner/running.js';
import { compileEagerly, setTuning, tuneForForks } from '../v8-flags.js';
import { type Part, withStub } from './part.js';

const { getBuiltinModule } = process;
const SLOWER = 'tests are only slower';
/** No system has a signal with this number. */
const NO_SIGNAL = 9999;

const importOf = (specifier: string): Promise<Record<string, unknown>> =>
  evaluate<typeof importOf>('module.exports = (name) => import(name);', __filename, 'commonjs')(specifier);

/** Gives what `look` makes of a connection to a server on loopback, once `request` has used it. */
async function afterRequest(request: (url: string) => Promise<unknown>, look: (socket: Socket) => boolean) {
  const sockets: Socket[] = [];
  let wasAwaited = false;
  onConnect((socket) => sockets.push(socket));
  const server = getBuiltinModule('node:http').createServer((_, response) => {
    wasAwaited = sockets.every(awaitsAnswer) && !sockets.some(isIdleKeepAlive);
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    await request(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    await sleep(10);
    return wasAwaited && sockets.length === 1 && sockets.every(look);
  } finally {
    server.close().closeAllConnections();
  }
}

async function get(url: string): Promise<void> {
  const http = getBuiltinModule('node:http');
  const [response] = await once(http.get(url, { agent: new http.Agent({ keepAlive: true }) }), 'response');
  await once(response.resume(), 'end');
}

export const FOR_COMFORT: Part<boolean | Promise<boolean>>[] = [
  {
    name: 'the native functions under node:fs',
    otherwise: 'tests that use mock-fs fail',
    probe: () =>
      withStub(
        internalBinding('fs'),
        'existsSync',
        () => true,
        () => existsSync(`${__filename}/none`),
      ),
  },
  {
    name: 'the function under process.kill',
    otherwise: SLOWER,
    probe: () => '_kill' in process && sendSignal(process.pid, 0) && !sendSignal(process.pid, NO_SIGNAL),
  },
  {
    name: 'the exports of node:process',
    otherwise: SLOWER,
    async probe() {
      const exported = await importOf('node:process');
      withStub(
        Module,
        'syncBuiltinESMExports',
        () => {},
        () => withStub(process, 'title', 'probe', () => updateProcessExport('title')),
      );
      return exported.title === 'probe';
    },
  },
  {
    name: 'the writes and the handle of a socket',
    otherwise: "a pool's idle connections get a warning",
    probe: () =>
      afterRequest(get, (socket) => !awaitsAnswer(socket) && handleOf(socket)?.hasRef !== undefined),
  },
  {
    name: 'the idle connections of node:http and fetch',
    otherwise: 'a set-up that leaves one gets the threadsafe style',
    probe: async () =>
      (await afterRequest(get, isIdleKeepAlive)) &&
      (await afterRequest(async (url) => (await fetch(url)).text(), isIdleKeepAlive)),
  },
  {
    name: 'the function under execSync',
    otherwise: '--watch reruns more files',
    probe() {
      const { spawnSync } = getBuiltinModule('node:child_process');
      let heard = 0;
      onChildProcess(() => heard++);
      const before = heard;
      spawnSync(process.execPath, ['--version']);
      return heard === before + 1;
    },
  },
  {
    name: 'the constructors of timers, servers and watchers',
    otherwise: 'a leak may not name its line',
    probe() {
      const { watch, watchFile, unwatchFile } = getBuiltinModule('node:fs');
      const kinds = new Set<string>();
      onConstruction((_, kind) => kinds.add(kind));
      clearTimeout(setTimeout(() => {}));
      getBuiltinModule('node:net').createServer();
      getBuiltinModule('node:dgram').createSocket('udp4').close();
      watch(__filename).close();
      watchFile(__filename, () => {});
      unwatchFile(__filename);
      return kinds.size === 5 && sitesOf(saveStack(1, saveStack)).length === 1;
    },
  },
  {
    name: 'the excerpt of a syntax error',
    otherwise: 'a syntax error in an ES module has no line',
    async probe() {
      const error = await importOf('data:text/javascript,let = = 1').catch((thrown) => thrown);
      addExcerptToStack(error);
      return error.stack.includes('let = = 1\n');
    },
  },
  {
    name: "the inspector's pause at the start of a function",
    otherwise: '--inspect-brk is refused',
    probe() {
      const session = new (getBuiltinModule('node:inspector').Session)();
      let pausedIn: string | undefined;
      session.connect();
      session.post('Debugger.enable');
      session.on('Debugger.paused', ({ params }) => {
        pausedIn = params.callFrames[0]?.functionName;
        session.post('Debugger.resume');
      });
      try {
        return (
          callAndPause(
            function sample() {
              return 42;
            },
            undefined,
            [],
          ) === 42 && pausedIn === 'sample'
        );
      } finally {
        session.disconnect();
      }
    },
  },
  {
    name: "V8's flags for compiling and collecting",
    otherwise: SLOWER,
    async probe() {
      const sizeOfCode = (): number =>
        new (getBuiltinModule('node:vm').Script)(
          `function f() { ${`g(${Math.random()});`.repeat(200)} }`,
        ).createCachedData().length;
      const { cachedDataVersionTag } = getBuiltinModule('node:v8');
      const plainTag = cachedDataVersionTag();
      tuneForForks();
      takeCollector();
      const lazySize = sizeOfCode();
      compileEagerly(true);
      const eagerSize = sizeOfCode();
      compileEagerly(false);
      const youngBytes = (): number =>
        getBuiltinModule('node:v8')
          .getHeapSpaceStatistics()
          .find((space) => space.space_name === 'new_space')?.space_used_size ?? 0;
      emptyYoungSpace();
      await nextTurn();
      const before = youngBytes();
      emptyYoungSpace();
      const hasCollected = youngBytes() < before && heapBytes() > 0;
      setTuning(false);
      return eagerSize > lazySize + 200 && hasCollected && cachedDataVersionTag() === plainTag;
    },
  },
  {
    name: "node:test's own harness and async hooks",
    otherwise: SLOWER,
    probe: () => typeof beginRehearsal()?.harness.test === 'function',
  },
  {
    name: 'the file of a function',
    otherwise: 'without the addon, a statement in another runner keeps the stubs of that',
    probe: () => askDebuggerForFile(getBuiltinModule('node:path').join.bind(null)) === 'node:path',
  },
  {
    name: "node:test's running test",
    otherwise: 'under node --test, a replay does not reach its statement',
    probe: canFindRunning,
  },
  {
    name: 'the list of loaded modules',
    otherwise: 'node:assert in an afterAll hook may get no warning, and tests are slower',
    probe() {
      const assert = getBuiltinModule('node:assert');
      let isSeen = false;
      const watches = watchAssertionLibraries(() => (isSeen = true));
      Reflect.get(assert, 'ok');
      for (const stop of watches) stop();
      const hadThread = hasLoaderThread();
      // Where Node has dropped this function, there can be no such thread.
      Module.register?.('data:text/javascript,');
      return isSeen && hasLoadedBuiltin('assert') && (hadThread || hasLoaderThread() || !Module.register);
    },
  },
  {
    name: 'the hiding of internal modules',
    otherwise: "tests can require Node's internal modules",
    probe() {
      hideInternalModules([]);
      return getBuiltinModule('internal/errors') === undefined && getBuiltinModule('node:fs') !== undefined;
    },
  },
];
