// Which of its own modules Node has loaded so far, and how to have it load others ahead of need.
import { nodeInternal } from './internals.js';

/** Loading these has no effect that a test could see. */
const HARMLESS_PUBLIC =
  /^(assert(\/strict)?|child_process|crypto|dns|fs\/promises|https?|http2|net|os|perf_hooks|readline|stream(\/promises|\/web)?|timers\/promises|tls|tty|v8|worker_threads|zlib)$/;
const HARMLESS_INTERNAL = [
  /^internal\/(file|mime|crypto\/webcrypto|process\/(report|finalization)|assert\/assertion_error)$/,
  /^internal\/(deps\/(undici\/undici|cjs-module-lexer\/lexer)|source_map\/source_map_cache_map)$/,
  /^internal\/(fs\/(streams|rimraf|read\/context)|streams\/fast-utf8-stream)$/,
  /^internal\/util\/(colors|comparisons|debounce|diff|throttle|parse_args\/parse_args)$/,
  /^internal\/test_runner\/(harness|runner|assert|snapshot|mock\/mock)$/,
];
const INTERNAL = 'internal/';
const PREFIX = 'NativeModule ';
const ESM_MACHINERY = ['resolve', 'load', 'module_job', 'translators', 'get_format'];

const { getBuiltinModule, moduleLoadList = [] } = process as NodeJS.Process & { moduleLoadList?: string[] };
const { apply } = Reflect;
const { includes } = Array.prototype;

export const hasLoadedBuiltin = (id: string): boolean => apply(includes, moduleLoadList, [PREFIX + id]);
export const countLoadedBuiltins = (): number => moduleLoadList.length;
export const isHarmlessBuiltin = (id: string): boolean =>
  HARMLESS_PUBLIC.test(id) || HARMLESS_INTERNAL.some((pattern) => pattern.test(id));

/** `count` is what `countLoadedBuiltins` gave earlier. */
export const builtinsLoadedSince = (count: number): string[] =>
  moduleLoadList.slice(count).map((entry) => entry.replace(PREFIX, ''));

/** Node loads this part of itself only to talk to the thread that `module.register` starts. */
export const hasLoaderThread = (): boolean => hasLoadedBuiltin('internal/modules/esm/hooks');

export const loadBuiltin = (id: string): unknown =>
  id.startsWith(INTERNAL) ? nodeInternal(id.slice(INTERNAL.length)) : getBuiltinModule(id);

export function loadSupportFor(feature: 'import' | 'source maps'): void {
  if (feature === 'source maps') nodeInternal('source_map/prepare_stack_trace');
  else for (const name of ESM_MACHINERY) nodeInternal(`modules/esm/${name}`);
}
