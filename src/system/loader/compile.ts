// Gets a source file compiled, from memory, from the cache, or else from the compiler.
import { extname } from 'node:path';
import { cached } from './cache.js';
import type { Compiled, Request } from './compiler/types.js';
import { type Format, isDeclarationFile } from './kinds.js';
import { forget, perContents } from './memo.js';
import { placeAfter, readSource, syntaxErrorAt } from './source.js';
import { projectOf } from './tsconfig.js';

/** Thrown in place of loading the compiler, by a process that has chosen to do without it. */
export const NOT_CACHED: Error = new Error('The file has not been compiled yet.');

type Wrapper = (compile: () => Compiled) => Compiled;

let mayCompile = true;
let aroundCompiler: Wrapper = (compile) => compile();

/** `wrapper` is called for each file that the cache lacks. */
export function wrapCompiler(wrapper: Wrapper): void {
  aroundCompiler = wrapper;
}

/** The compiler is slow to load, and its memory makes every fork dearer. */
export function fromCacheOnly<T>(action: () => T): T {
  mayCompile = false;
  try {
    return action();
  } finally {
    mayCompile = true;
  }
}

function runCompiler(file: string, request: Request): Compiled {
  // scripts/build.js makes this file. It gives src/system/loader/compiler, by way of V8's code cache.
  const compiler = require(`${__dirname}/compiler.cjs`) as typeof import('./compiler/index.js');
  try {
    return compiler.compile(request);
  } catch (error) {
    throw syntaxErrorAt(`TypeScript's compiler failed on ${file}: ${(error as Error).message}`, {
      file,
      line: 1,
    });
  }
}

function optionsOf(file: string): Request['options'] {
  const { options = {}, definesClassFields, checksNull } = projectOf(file);
  const { experimentalDecorators, emitDecoratorMetadata, verbatimModuleSyntax } = options;
  const { jsx, jsxFactory, jsxFragmentFactory, jsxImportSource, alwaysStrict = false } = options;
  return {
    experimentalDecorators,
    emitDecoratorMetadata,
    verbatimModuleSyntax,
    strictNullChecks: checksNull,
    alwaysStrict,
    useDefineForClassFields: definesClassFields,
    ...(jsx === 'react' ? { jsx, jsxFactory, jsxFragmentFactory } : { jsx: 'react-jsx', jsxImportSource }),
  };
}

export const sourceOf: ((file: string) => string) & { known: Map<string, string> } = perContents((file) =>
  isDeclarationFile(file) ? '' : readSource(file),
);

function compile(file: string, format: Format): Compiled {
  const source = sourceOf(file);
  const extension = extname(file).slice(1);
  const syntax = extension === 'tsx' || extension === 'jsx' ? extension : 'ts';
  const request: Request = {
    source,
    syntax,
    format,
    options: optionsOf(file),
    hasConfig: projectOf(file).options !== undefined,
  };
  const compiled = cached(`${file}.${format}`, JSON.stringify(request), () => {
    if (!mayCompile) throw NOT_CACHED;
    return aroundCompiler(() => runCompiler(file, request));
  });
  if (!compiled.problem) return compiled;
  throw syntaxErrorAt(compiled.problem.message, placeAfter(source.slice(0, compiled.problem.offset), file));
}

export const compiledAs: Record<Format, (file: string) => Compiled> = {
  module: perContents((file) => compile(file, 'module')),
  commonjs: perContents((file) => compile(file, 'commonjs')),
};

export function prepareToLoad(file: string): void {
  // Not sooner, since they slow down the loading and the stack traces of plain JavaScript too.
  if (!process.sourceMapsEnabled) process.setSourceMapsEnabled(true);
  // A test may have rewritten the file since it was compiled.
  const known = sourceOf.known.get(file);
  if (known !== undefined && !isDeclarationFile(file) && known !== readSource(file)) forget(file);
}
