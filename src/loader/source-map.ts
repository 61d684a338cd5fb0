import { SourceMap, type SourceMapPayload } from 'node:module';
import { pathToFileURL } from 'node:url';
import { untilChanged } from './memo.js';
import type { Compiled } from './strip.js';

const served = untilChanged(new Map<string, object>());

/** The map of the code last served for `file`. Node keeps none for code that V8 refused. */
export function sourceMapOf(file: string): SourceMap | undefined {
  const payload = served.get(file);
  return payload && new SourceMap(payload as SourceMapPayload);
}

/** The code with its source map inline, where stack traces, debuggers and coverage tools all find it. */
export function withSourceMap(file: string, { code, mappings, names, source }: Compiled): string {
  const map = { version: 3, sources: [pathToFileURL(file).href], sourcesContent: [source], names, mappings };
  served.set(file, map);
  const data = Buffer.from(JSON.stringify(map)).toString('base64');
  // In one piece, this would pass for the map of our own bundle with tools that search its text, such as vitest.
  const comment = ['//# sourceMappingURL', 'data:application/json;base64,'].join('=');
  return `${code}\n${comment}${data}\n`;
}

/** Adds a line at the top. Only the very first line may be a shebang, so that becomes a comment. */
export function withPrelude(prelude: string, compiled: Compiled): Compiled {
  if (!prelude) return compiled;
  const code = `${prelude}\n${compiled.code.replace(/^#!/, '//')}`;
  return { ...compiled, code, mappings: `;${compiled.mappings}` };
}
