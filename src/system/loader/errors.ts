// Node reports some load errors with no frame in the user's code. This finds their place.
import { isAbsolute } from 'node:path';
import type { Location } from '../../common/protocol/results.js';
import { parseStack } from '../../common/record/stack.js';
import { addExcerptToStack } from '../node/esm-loader.js';
import { pathOf } from './kinds.js';
import { rememberedPlace } from './places.js';
import { readSource, syntaxErrorAt } from './source.js';
import { sourceMapOf } from './source-map.js';

/** The place, the line of code and the carets, with which Node starts the stack of a syntax error. */
const EXCERPT = /^(.+):(\d+)\n(.*)\n(?:([ \t]*)\^)?/;

/** Node quotes the source if it has the map by then, and the compiled code if not. */
function inSource(location: Location, quoted: string): Location {
  const { file, line, column = 1 } = location;
  const map = sourceMapOf(file);
  if (!map || readSource(file).split(/\r?\n/)[line - 1] === quoted) return location;
  const entry = map.findEntry(line - 1, column - 1);
  if (!('originalLine' in entry)) return location;
  return { file, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}

function excerptPlace(error: Error): Location | undefined {
  addExcerptToStack(error);
  const [, name = '', line, quoted = '', indent] = EXCERPT.exec(error.stack ?? '') ?? [];
  const file = pathOf(name) ?? name;
  if (!isAbsolute(file)) return undefined;
  return inSource({ file, line: Number(line), column: (indent?.length ?? 0) + 1 }, quoted);
}

/**
 * Where loading `file` failed, if the frames of the error's stack do not say: a syntax error, or a missing
 * module or export. Prefer it to those frames, which for such an error hold at most the require() that led there.
 */
export function locateLoadError(error: unknown, file: string): Location | undefined {
  if (!(error instanceof Error)) return undefined;
  try {
    if (error.name !== 'SyntaxError') return rememberedPlace(error);
    return excerptPlace(error) ?? parseStack(error.stack ?? '').locations[0] ?? { file, line: 1 };
  } catch {
    // The file has gone or changed since. The error itself is still worth reporting.
    return undefined;
  }
}

/** A better error, where V8's says only that it met an unexpected token. */
export function explainLoadError(error: unknown, file: string): unknown {
  if (!(error instanceof SyntaxError)) return error;
  const place = locateLoadError(error, file);
  if (!place) return error;
  try {
    // It throws if the file is not UTF-8.
    readSource(place.file);
    // Node's excerpt would show compiled code.
    if (sourceMapOf(place.file) && EXCERPT.test(error.stack ?? ''))
      return syntaxErrorAt(error.message, place);
  } catch (encodingError) {
    if (encodingError instanceof SyntaxError) return encodingError;
  }
  return error;
}
