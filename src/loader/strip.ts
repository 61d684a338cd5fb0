// TypeScript to JavaScript. Import and export statements stay as they are.

import type { OxcError, TransformOptions } from 'oxc-transform';
import { declaredFormat } from './kinds.js';
import { forget, perContents } from './memo.js';
import { requireOwnModule } from './own-package.js';
import { placeAfter, readSource, syntaxErrorAt } from './source.js';
import { projectOf } from './tsconfig.js';

export interface Compiled {
  code: string;
  /** The `mappings` and `names` of a source map back to `source`. */
  mappings: string;
  names: string[];
  source: string;
}

const oxc = () => requireOwnModule('oxc-transform') as typeof import('oxc-transform');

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

// oxc leaves the decorators of a rest parameter in the code, so it is shown an ordinary parameter.
const DECORATED_REST = /\.\.\.(?=[\w$])(?<=@.*[\w)]\s+\.\.\.)/g;
const DOTS = '$_$';

export function strip(file: string, source: string, overrides?: TransformOptions): Compiled {
  const shown = source.includes(DOTS) ? source : source.replace(DECORATED_REST, () => DOTS);
  const { code, map, errors } = oxc().transformSync(file, shown, { ...transformOptions(file), ...overrides });
  const error = errors.find(isFatal);
  if (error) throw toSyntaxError(error, file, source);
  const { mappings = '', names = [] } = map ?? {};
  return { code: shown === source ? code : code.replaceAll(DOTS, '...'), mappings, names, source };
}

export const stripped = perContents((file) => strip(file, file.endsWith('.d.ts') ? '' : readSource(file)));

export function prepareToLoad(file: string): void {
  // Not sooner, since they slow down the loading and the stack traces of plain JavaScript too.
  if (!process.sourceMapsEnabled) process.setSourceMapsEnabled(true);
  // A test may have rewritten the file since it was compiled.
  const known = stripped.known.get(file);
  if (known && known.source !== readSource(file)) forget(file);
}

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
