// Teaches require() about TypeScript. These two hooks are the same on every Node, and cost JavaScript nothing.

import { readFileSync } from 'node:fs';
import { callerLocation } from '../../common/record/stack.js';
import { handlerOf, isIntercepted, runAs, setHandler, wrapResolver } from '../node/commonjs.js';
import { compiledAs, prepareToLoad } from './compile.js';
import { formatOf } from './format.js';
import {
  declaredFormat,
  isInstalled,
  isTypeScript,
  PREFERS_REQUIRE,
  TYPESCRIPT_EXTENSIONS,
} from './kinds.js';
import { perContents } from './memo.js';
import { rememberPlace } from './places.js';
import { resolveFirst, resolveLast, sourceBehind, tryResolveRequire } from './resolve.js';
import { withSourceMap } from './source-map.js';
import { compileModule } from './to-module.js';
import { projectOf } from './tsconfig.js';

const isForeign = (extension: string): boolean => (handlerOf(extension) ?? loadTypeScript) !== loadTypeScript;

/** tsx, ts-node and their like take over by replacing this handler. */
export function hasForeignCompiler(): boolean {
  return isForeign('.ts');
}

/** Under tsc, import() in CommonJS is a require(), and suites rely on that to load a file afresh. */
function prefersRequire(specifier: string, importer: string): boolean {
  const target = tryResolveRequire(specifier, importer);
  if (!target) return false;
  if (isTypeScript(target)) return formatOf(target) === 'commonjs';
  return projectOf(importer).options?.module === 'commonjs' && declaredFormat(target) !== 'module';
}

export const commonJsSource: (file: string) => string = perContents((file) =>
  withSourceMap(file, compiledAs.commonjs(file)),
);

function loadTypeScript(module: NodeJS.Module, file: string): void {
  if (hasForeignCompiler() && isIntercepted(module)) {
    // The other compiler calls the handler that it replaced only to have the file read.
    runAs(module, readFileSync(file, 'utf8'), file);
    return;
  }
  prepareToLoad(file);
  if (formatOf(file) === 'module') {
    runAs(module, compileModule(file), file, 'module');
  } else {
    const value = (specifier: string) => prefersRequire(specifier, file);
    Object.defineProperty(module, Symbol.for(PREFERS_REQUIRE), { value, configurable: true });
    runAs(module, commonJsSource(file), file, 'commonjs');
  }
}

/** Hears of each file that require() or import has found. */
export type OnResolved = (request: string, importer: string | undefined, file: string) => void;

export function installRequireHooks(onResolved?: OnResolved): void {
  for (const extension of TYPESCRIPT_EXTENSIONS)
    if (!isForeign(extension)) setHandler(extension, loadTypeScript);
  wrapResolver((request, importer, next) => {
    const first = importer && isTypeScript(importer) ? resolveFirst(request, importer, true) : undefined;
    let file: string;
    try {
      file = next(first ?? request);
      const source = importer && sourceBehind(request, importer, file);
      if (source) file = next(source);
    } catch (error) {
      const last = importer && resolveLast(request, importer, error);
      if (!last) {
        if (importer && !isInstalled(importer)) rememberPlace(error, callerLocation());
        throw error;
      }
      file = next(last);
    }
    onResolved?.(request, importer, file);
    return file;
  });
}
