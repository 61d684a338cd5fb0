// Teaches require() about TypeScript. These two hooks are the same on every Node, and cost JavaScript nothing.
import { readFileSync } from 'node:fs';
import Module from 'node:module';
import { formatOf } from './format.js';
import { declaredFormat, type Format, isTypeScript, TYPESCRIPT_EXTENSIONS } from './kinds.js';
import { resolveFirst, resolveLast, tryResolveRequire } from './resolve.js';
import { compileCommonJs, PREFERS_REQUIRE } from './to-commonjs.js';
import { compileModule } from './to-module.js';
import { projectOf } from './tsconfig.js';

interface LoadingModule extends NodeJS.Module {
  _compile(source: string, file: string, format?: Format): void;
}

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

/** tsx, ts-node and their like take over by replacing this handler. */
export function hasForeignCompiler(): boolean {
  const handler = CommonJs._extensions['.ts'];
  return handler !== undefined && handler !== loadTypeScript;
}

/** Under tsc, import() in CommonJS is a require(), and suites rely on that to load a file afresh. */
function prefersRequire(specifier: string, importer: string): boolean {
  const target = tryResolveRequire(specifier, importer);
  if (!target) return false;
  if (isTypeScript(target)) return formatOf(target) === 'commonjs';
  return projectOf(importer).options?.module === 'commonjs' && declaredFormat(target) !== 'module';
}

function loadTypeScript(module: LoadingModule, file: string): void {
  if (hasForeignCompiler() && Object.hasOwn(module, '_compile')) {
    // The other compiler calls the handler that it replaced only to have the file read.
    module._compile(readFileSync(file, 'utf8'), file);
  } else if (formatOf(file) === 'module') {
    module._compile(compileModule(file), file, 'module');
  } else {
    const value = (specifier: string) => prefersRequire(specifier, file);
    Object.defineProperty(module, Symbol.for(PREFERS_REQUIRE), { value, configurable: true });
    module._compile(compileCommonJs(file), file, 'commonjs');
  }
}

export function installRequireHooks(): void {
  for (const extension of TYPESCRIPT_EXTENSIONS) {
    if (extension in CommonJs._extensions) continue;
    // Not enumerable, or every require() without an extension would look for four more files.
    Object.defineProperty(CommonJs._extensions, extension, {
      value: loadTypeScript,
      writable: true,
      configurable: true,
    });
  }
  const plain = CommonJs._resolveFilename;
  CommonJs._resolveFilename = function (this: unknown, request, parent, isMain, options) {
    const importer = options?.paths ? undefined : parent?.filename;
    const first = importer && isTypeScript(importer) ? resolveFirst(request, importer) : undefined;
    try {
      return plain.call(this, first ?? request, parent, isMain, options);
    } catch (error) {
      const last = importer && resolveLast(request, importer, error);
      if (!last) throw error;
      return plain.call(this, last, parent, isMain, options);
    }
  };
}
