// The parts without which a verdict could be wrong. A run probes each before it relies on it, so these probes are quick,
// and leave nothing behind.
import { access } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { join } from 'node:path';
import { runAs, setHandler, wrapResolver } from '../commonjs.js';
import { dryRunExit, isExitForced, isExiting, reallyExit } from '../exit.js';
import { activeHandles, countActiveRequests, watchSignal } from '../handles.js';
import { readPrivateFields } from '../hidden-values.js';
import { builtinList, internalModule } from '../internals.js';
import {
  clearImmediate,
  clearInterval,
  clearTimeout,
  setImmediate,
  setInterval,
  setTimeout,
} from '../originals.js';
import { type Precompiled, precompile, precompileModule, runPrecompiled } from '../precompile.js';
import type { CryptoRandom } from '../randomness.js';
import { renewStreams } from '../stdio.js';
import type { TestClasses } from '../test-runner/shapes.js';
import { firesOnce, pendingImmediates, pendingTimers, timersDueWithin } from '../timers.js';
import { type Part, withStub, works } from './part.js';

const NO_TESTS = 'no test runs';
const NO_FORKS = 'tests run in the threadsafe style';
const NO_STATEMENTS = 'a death statement has to be a command';
/** Every system has it, and ignores it by default. */
const SIGWINCH = 28;

const { getBuiltinModule } = process;
const nothing = (): void => {};

export const MODULE_LIST: Part = {
  name: 'the list of built-in modules',
  otherwise: NO_TESTS,
  probe() {
    const path = builtinList()?.map.get('path');
    if (!path?.loaded) return false;
    let isHeard = false;
    function hear(): unknown {
      isHeard = true;
      return path?.exports;
    }
    const given = withStub(path, 'compileForInternalLoader', hear, () => getBuiltinModule('node:path'));
    return isHeard && given === path.compileForInternalLoader();
  },
};

const TIMER_LISTS: Part = {
  name: 'the lists of pending timers',
  otherwise: NO_TESTS,
  probe() {
    const [soon, late, immediate] = [
      setTimeout(nothing, 1),
      setInterval(nothing, 60_000),
      setImmediate(nothing),
    ];
    try {
      const due = timersDueWithin(1000);
      const areListed = pendingTimers().includes(late) && pendingImmediates().includes(immediate);
      return areListed && due.includes(soon) && !due.includes(late) && firesOnce(soon) && !firesOnce(late);
    } finally {
      clearTimeout(soon);
      clearInterval(late);
      clearImmediate(immediate);
    }
  },
};

const EXIT_STEPS: Part = {
  name: 'the steps of process.exit',
  otherwise: NO_TESTS,
  probe() {
    let isHeard = false;
    function hear(event: string): void {
      isHeard ||= event === 'exit' && isExiting() && isExitForced();
    }
    return (
      typeof reallyExit === 'function' &&
      withStub(process, 'emit', hear, dryRunExit) &&
      isHeard &&
      !isExiting()
    );
  },
};

const REQUIRE_HOOKS: Part = {
  name: 'the hooks of require',
  otherwise: NO_TESTS,
  probe() {
    // scripts/build.js makes this file. Users' own hooks may want one that exists.
    const [sample, unknown] = [join(__dirname, 'sample.probe'), join(__dirname, 'unknown.probe')];
    const load = createRequire(sample);
    const { _resolveFilename, _extensions } = Module as unknown as {
      _resolveFilename: unknown;
      _extensions: object;
    };
    return withStub(Module, '_resolveFilename', _resolveFilename, () =>
      withStub(_extensions, '.probe', undefined, () => {
        wrapResolver((request, _, next) => next(request === unknown ? sample : request));
        setHandler('.probe', (module, file) => runAs(module, 'module.exports = 42;', file, 'commonjs'));
        const found = load.resolve(unknown);
        return load(found) === 42 && delete load.cache[found];
      }),
    );
  },
};

export const ACTIVE_HANDLES: Part = {
  name: 'the list of active handles',
  otherwise: NO_STATEMENTS,
  probe() {
    // Any handle will do. The first kind needs no module to be loaded.
    const handle = works(SIGNAL_HANDLES)
      ? watchSignal(SIGWINCH, nothing)
      : new (getBuiltinModule('node:worker_threads').MessageChannel)().port1;
    handle.ref?.();
    const isListed = activeHandles().includes(handle);
    // Unreferenced, it shows nowhere while it closes.
    handle.unref?.();
    handle.close();
    return isListed;
  },
};

export const ACTIVE_REQUESTS: Part = {
  name: 'the list of active requests',
  otherwise: `without the addon, ${NO_STATEMENTS}`,
  probe() {
    const before = countActiveRequests();
    access(__dirname, nothing);
    return countActiveRequests() > before;
  },
};

const SIGNAL_HANDLES: Part = {
  name: 'the handles for signals',
  otherwise: NO_FORKS,
  // A signal that never came would only be slow, since a child's end is also polled for.
  probe() {
    const handle = watchSignal(SIGWINCH, nothing);
    const isActive = handle.hasRef?.() === true;
    handle.unref?.();
    handle.close();
    return isActive;
  },
};

export const RANDOM_STOCK: Part = {
  name: 'the source of random values',
  otherwise: NO_FORKS,
  probe() {
    const source = internalModule<CryptoRandom>('crypto/random');
    const words = new Uint32Array(4);
    source.randomFillSync(words);
    return (
      words.some(Boolean) && [source.randomUUID, source.randomInt].every((draw) => typeof draw === 'function')
    );
  },
};

/** For a process that was started with a channel, and with `WITHOUT_CHANNEL` among its variables. */
export const NO_CHANNEL: Part = {
  name: 'the start of a child without its channel',
  otherwise: NO_FORKS,
  probe: () => process.connected === undefined,
};

/** Its probe is its use, in a child that is to get new streams. */
export const STDIO_RESET: Part = {
  name: 'the reset of process.stdin, stdout and stderr',
  otherwise:
    'a statement with input or a terminal needs the threadsafe style, and one in another runner fails',
  probe: () => renewStreams('all'),
};

export const PRIVATE_FIELDS: Part = {
  name: "the inspector's view of #private fields",
  otherwise: 'objects with such fields cannot be compared',
  probe() {
    class Sample {
      readonly #field = 42;
      get field(): number {
        return this.#field;
      }
    }
    return readPrivateFields(new Sample())?.values[0] === 42;
  },
};

/**
 * A binding aborts on arguments that it does not expect, so it is tried only where Node calls it as we do. Node also has a
 * table of all its source, but V8 counts each reading of that as 10 MB more to collect.
 */
const nodeItselfCalls = (module: string, caller: string, call: string): boolean =>
  String(internalModule<Record<string, unknown>>(module)[caller]).includes(call);

export const PRECOMPILING: Part = {
  name: 'the compiling of a CommonJS file without running it',
  otherwise: 'each child compiles what it loads',
  probe() {
    const call =
      'compileFunctionForCJSLoader(content, filename, false /* is_sea_main */, shouldDetectModule)';
    if (!nodeItselfCalls('modules/cjs/loader', 'wrapSafe', call)) return false;
    const [source, file] = ["exports.facts = [require('node:path').sep, __filename].length;", __filename];
    const [module, code]: [Module, Precompiled] = [new Module(file), precompile(source, file)];
    runPrecompiled(module, code, source, file);
    return module.exports.facts === 2;
  },
};

export const PRECOMPILING_MODULES: Part = {
  name: 'the compiling of an ES module without running it',
  otherwise: 'each child compiles what it imports',
  probe() {
    const call = 'new ModuleWrap(url, undefined, source, 0, 0, hostDefinedOption';
    if (!nodeItselfCalls('modules/esm/utils', 'compileSourceTextModule', call)) return false;
    return 'url' in precompileModule('export default 1;', __filename);
  },
};

const TEST_METHODS =
  'createSubtest createHook start run runInAsyncScope postRun addReadySubtest report getRunArgs';
const TEST_FIELDS = 'parent subtests hooks concurrency timeout startTime endTime finished';

/** `deathtest doctor` also has whole files run, which this cannot do in the middle of a `require`. */
export const TEST_CLASSES: Part = {
  name: 'the classes of node:test',
  otherwise: 'a file that uses node:test fails',
  probe() {
    const { Test, Suite } = internalModule<TestClasses>('test_runner/test');
    const config = internalModule<{ parseCommandLine(): object }>('test_runner/utils').parseCommandLine();
    const after = (method: string, value?: unknown) => {
      const test = new Test({ name: 'probe', harness: { config } });
      Reflect.apply(Reflect.get(test, method), test, [value]);
      return test;
    };
    const error = new Error('probe');
    const [passed, failed] = [after('pass'), after('fail', error)];
    const isWhole = `${TEST_METHODS} ${TEST_FIELDS}`
      .split(' ')
      .every((name) => Reflect.get(passed, name) !== undefined);
    const showsVerdicts = passed.passed && passed.error === null && !failed.passed && failed.error === error;
    return (
      Suite.prototype instanceof Test &&
      isWhole &&
      showsVerdicts &&
      after('skip').skipped &&
      after('todo').isTodo
    );
  },
};

export const FOR_EVERY_TEST: Part[] = [MODULE_LIST, TIMER_LISTS, EXIT_STEPS, REQUIRE_HOOKS];
/** For a function statement of either style in another runner, whose `process.exit` may be a stub. */
export const FOR_GUESTS: Part[] = [MODULE_LIST, TIMER_LISTS, ACTIVE_HANDLES];
/** Another runner loads its files itself, so the hooks of require are not among these. */
export const FOR_FORKS: Part[] = [
  MODULE_LIST,
  TIMER_LISTS,
  EXIT_STEPS,
  ACTIVE_HANDLES,
  SIGNAL_HANDLES,
  RANDOM_STOCK,
];
