import { SourceMap, type SourceMapPayload } from 'node:module';
import { pathToFileURL } from 'node:url';
import { sourceOf } from './compile.js';
import type { Compiled } from './compiler/types.js';
import { untilChanged } from './memo.js';

const served = untilChanged(new Map<string, object>());

/** The map of the code last served for `file`. Node keeps none for code that V8 refused. */
export function sourceMapOf(file: string): SourceMap | undefined {
  const payload = served.get(file);
  return payload && new SourceMap(payload as SourceMapPayload);
}

/**
 * The code with its source map inline, where stack traces, debuggers and coverage tools all find it. `prelude` gets a
 * line at the top. Only the very first line may be a shebang, so that becomes a comment.
 */
export function withSourceMap(
  file: string,
  compiled: Pick<Compiled, 'code' | 'mappings'>,
  prelude = '',
): string {
  const code = prelude ? `${prelude}\n${compiled.code.replace(/^#!/, '//')}` : compiled.code;
  const mappings = prelude ? `;${compiled.mappings}` : compiled.mappings;
  const map = {
    version: 3,
    sources: [pathToFileURL(file).href],
    sourcesContent: [sourceOf(file)],
    names: [],
    mappings,
  };
  served.set(file, map);
  const data = Buffer.from(JSON.stringify(map)).toString('base64');
  // In one piece, this would pass for the map of our own bundle with tools that search its text, such as vitest.
  const comment = ['//# sourceMappingURL', 'data:application/json;base64,'].join('=');
  return `${code}\n${comment}${data}\n`;
}
