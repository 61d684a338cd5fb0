// TypeScript's own compiler, one file at a time. It is a bundle of its own, which is loaded only when the cache misses.
import ts from 'typescript6';
import { adaptCommonJs, keepDynamicImports } from './commonjs.js';
import { prepareDecorators, refineMetadata } from './decorators.js';
import { linksOf } from './links.js';
import { outlineOf } from './outline.js';
import type { Compiled, Request } from './types.js';

function optionsFor({ options, format, syntax }: Request): ts.CompilerOptions {
  const spelt = {
    // The newest syntax that every Node from 20 on runs, so that a file means the same on all of them.
    target: 'es2022',
    module: format === 'module' ? 'preserve' : 'commonjs',
    moduleDetection: format === 'module' ? 'force' : 'auto',
    esModuleInterop: true,
    allowJs: syntax === 'jsx',
    sourceMap: true,
    newLine: 'lf',
    ignoreDeprecations: '6.0',
    ...options,
  };
  return ts.convertCompilerOptionsFromJson(spelt, '/').options;
}

export function compile(given: Request): Compiled {
  const request = prepareDecorators(given);
  const { source, syntax, format } = request;
  let parsed: ts.SourceFile | undefined;
  const noteSource: ts.TransformerFactory<ts.SourceFile> = () => (file) => {
    parsed = file;
    return file;
  };
  const { outputText, sourceMapText, diagnostics } = ts.transpileModule(source, {
    // An import of the same name would lead back to this file.
    fileName: `<the one file>.${syntax}`,
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
    compilerOptions: optionsFor(request),
    reportDiagnostics: true,
    transformers: { before: format === 'commonjs' ? [noteSource, keepDynamicImports] : [noteSource] },
  });
  const file = parsed as ts.SourceFile;
  const emitted = outputText.replace(/\/\/# sourceMapping[^\n]*$/, '');
  const code = request.options.emitDecoratorMetadata ? refineMetadata(emitted) : emitted;
  const error = diagnostics?.find((diagnostic) => diagnostic.file);
  return {
    ...outlineOf(file),
    ...(format === 'module' ? { code, ...linksOf(code) } : adaptCommonJs(code, file)),
    mappings: JSON.parse(sourceMapText as string).mappings,
    problem: error && {
      message: ts.flattenDiagnosticMessageText(error.messageText, '\n'),
      offset: error.start ?? 0,
    },
  };
}
