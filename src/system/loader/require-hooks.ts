// Teaches require() about TypeScript. These two hooks are the same on every Node, and cost JavaScript nothing.

import { readFileSync } from 'node:fs';
import Module from 'node:module';
import { callerLocation } from '../../common/record/stack.js';
import { compiledAs, prepareToLoad } from './compile.js';
import { formatOf } from './format.js';
import {
  declaredFormat,
  isInstalled,
  isTypeScript,
  type LoadingModule,
  PREFERS_REQUIRE,
  TYPESCRIPT_EXTENSIONS,
} from './kinds.js';
import { perContents } from './memo.js';
import { rememberPlace } from './places.js';
import { resolveFirst, resolveLast, tryResolveRequire } from './resolve.js';
import { withSourceMap } from './source-map.js';
import { compileModule } from './to-module.js';
import { projectOf } from './tsconfig.js';

type Resolver = (
  request: string,
  parent?: NodeJS.Module,
  isMain?: boolean,
  options?: { paths?: unknown },
) => string;

const CommonJs = Module as unknown as {
  _extensions: Record<string, (module: LoadingModule, file: string) => void>;
  _resolveFilename: Resolver;
};

/** Some versions of Node have handlers of their own, which only strip types. */
function isForeign(extension: string): boolean {
  const handler = CommonJs._extensions[extension];
  return handler !== undefined && handler !== loadTypeScript && !/^load[CM]?TS$/.test(handler.name);
}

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

function loadTypeScript(module: LoadingModule, file: string): void {
  if (hasForeignCompiler() && Object.hasOwn(module, '_compile')) {
    // The other compiler calls the handler that it replaced only to have the file read.
    module._compile(readFileSync(file, 'utf8'), file);
    return;
  }
  prepareToLoad(file);
  if (formatOf(file) === 'module') {
    module._compile(compileModule(file), file, 'module');
  } else {
    const value = (specifier: string) => prefersRequire(specifier, file);
    Object.defineProperty(module, Symbol.for(PREFERS_REQUIRE), { value, configurable: true });
    module._compile(commonJsSource(file), file, 'commonjs');
  }
}

/** Hears of each file that require() or import has found. */
export type OnResolved = (request: string, importer: string | undefined, file: string) => void;

export function installRequireHooks(onResolved?: OnResolved): void {
  for (const extension of TYPESCRIPT_EXTENSIONS) {
    if (isForeign(extension)) continue;
    // Not enumerable, or every require() without an extension would look for five more files.
    Object.defineProperty(CommonJs._extensions, extension, {
      value: loadTypeScript,
      enumerable: false,
      writable: true,
      configurable: true,
    });
  }
  const plain = CommonJs._resolveFilename;
  CommonJs._resolveFilename = function (this: unknown, request, parent, isMain, options) {
    const importer = options?.paths ? undefined : parent?.filename;
    const first = importer && isTypeScript(importer) ? resolveFirst(request, importer, true) : undefined;
    let file: string;
    try {
      file = plain.call(this, first ?? request, parent, isMain, options);
    } catch (error) {
      const last = importer && resolveLast(request, importer, error);
      if (last) return plain.call(this, last, parent, isMain, options);
      if (importer && !isInstalled(importer)) rememberPlace(error, callerLocation());
      throw error;
    }
    onResolved?.(request, importer, file);
    return file;
  };
}
