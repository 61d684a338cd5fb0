// TypeScript to JavaScript. Import and export statements stay as they are.
import { SourceMap, type SourceMapPayload } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { OxcError, TransformOptions } from 'oxc-transform';
import { declaredFormat, perPath } from './kinds.js';
import { placeAfter, readSource, syntaxErrorAt } from './source.js';
import { projectOf } from './tsconfig.js';

export interface Compiled {
  code: string;
  /** The `mappings` and `names` of a source map back to `source`. */
  mappings: string;
  names: string[];
  source: string;
}

const oxc = (): typeof import('oxc-transform') => require('oxc-transform');

function jsxOptions(file: string): TransformOptions['jsx'] {
  const { jsx, jsxFactory, jsxFragmentFactory, jsxImportSource } = projectOf(file).options ?? {};
  return jsx === 'react'
    ? { runtime: 'classic', pragma: jsxFactory, pragmaFrag: jsxFragmentFactory }
    : { runtime: 'automatic', importSource: jsxImportSource };
}

function transformOptions(file: string): TransformOptions {
  const { options, definesClassFields } = projectOf(file);
  const isTsx = file.endsWith('.tsx');
  return {
    lang: isTsx ? 'tsx' : 'ts',
    sourceType: declaredFormat(file) === 'module' ? 'module' : 'unambiguous',
    // The oldest Node that we support, so that a file means the same on all of them.
    target: 'node20.19',
    sourcemap: true,
    jsx: isTsx ? jsxOptions(file) : undefined,
    assumptions: { setPublicClassFields: !definesClassFields },
    decorator: {
      legacy: options ? options.experimentalDecorators : true,
      emitDecoratorMetadata: options?.emitDecoratorMetadata,
      strictNullChecks: options?.strictNullChecks ?? false,
    },
    typescript: {
      onlyRemoveTypeImports: options?.verbatimModuleSyntax,
      removeClassFieldsWithoutInitializer: !definesClassFields,
      jsxPragma: options?.jsxFactory,
      jsxPragmaFrag: options?.jsxFragmentFactory,
    },
  };
}

/** One warning counts as an error: the code that comes with it runs, and computes the wrong values. */
function isFatal({ severity, message }: OxcError): boolean {
  return severity === 'Error' || message.startsWith('Namespaces exporting non-const');
}

function toSyntaxError(
  { message, helpMessage, labels }: OxcError,
  file: string,
  source: string,
): SyntaxError {
  const before = Buffer.from(source).toString('utf8', 0, labels[0]?.start ?? 0);
  return syntaxErrorAt(helpMessage ? `${message}\n${helpMessage}` : message, placeAfter(before, file));
}

export function strip(file: string, source: string, overrides?: TransformOptions): Compiled {
  const { code, map, errors } = oxc().transformSync(file, source, {
    ...transformOptions(file),
    ...overrides,
  });
  const error = errors.find(isFatal);
  if (error) throw toSyntaxError(error, file, source);
  return { code, mappings: map?.mappings ?? '', names: map?.names ?? [], source };
}

export const stripped = perPath((file) => strip(file, file.endsWith('.d.ts') ? '' : readSource(file)));

/** oxc tells of a top-level await only when the target lacks it, and never of `for await`. */
export function hasTopLevelAwait(code: string): boolean {
  if (!code.includes('await')) return false;
  const probe = code.replaceAll('for await (', 'for (const _ of await 0) for (');
  const { errors } = oxc().transformSync('probe.mjs', probe, { target: 'es2021' });
  return errors.some(({ message }) => message.startsWith('Top-level await'));
}

/** The helpers that oxc calls come from our installation: the user's project does not have them. */
export function withOwnHelpers(code: string, toSpecifier: (path: string) => string): string {
  return code.replace(
    /(?<=^(?:import \w+ from |var \w+ = require\())["'](@oxc-project\/runtime\/helpers\/\w+)["']/gm,
    (_, helper: string) => JSON.stringify(toSpecifier(require.resolve(helper))),
  );
}

const served = new Map<string, object>();

/** The map of the code last served for `file`. Node keeps none for code that V8 refused. */
export function sourceMapOf(file: string): SourceMap | undefined {
  const payload = served.get(file);
  return payload && new SourceMap(payload as SourceMapPayload);
}

/** The code with its source map inline, where stack traces, debuggers and coverage tools all find it. */
export function withSourceMap(file: string, { code, mappings, names, source }: Compiled): string {
  const map = { version: 3, sources: [pathToFileURL(file).href], sourcesContent: [source], names, mappings };
  served.set(file, map);
  if (!process.sourceMapsEnabled) process.setSourceMapsEnabled(true);
  const data = Buffer.from(JSON.stringify(map)).toString('base64');
  return `${code}\n//# sourceMappingURL=data:application/json;base64,${data}\n`;
}

/** Adds a line at the top. Only the very first line may be a shebang, so that becomes a comment. */
export function withPrelude(prelude: string, compiled: Compiled): Compiled {
  if (!prelude) return compiled;
  const code = `${prelude}\n${compiled.code.replace(/^#!/, '//')}`;
  return { ...compiled, code, mappings: `;${compiled.mappings}` };
}
