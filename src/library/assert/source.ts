import { truncate } from '../../common/print/print.js';
import { scanCall } from '../../common/print/scan-call.js';
import type { Location } from '../../common/protocol/results.js';
import { readFileSync } from '../../system/node/originals.js';

const MAX_ARGUMENT = 400;
const MAX_CALL = 100_000;

let lastRead: { file: string; text: string; lineStarts: number[] } | undefined;

function offsetIn(file: string, line: number, column: number): { text: string; offset: number } {
  if (lastRead?.file !== file) {
    const text = readFileSync(file, 'utf8').replace(/^\ufeff/, '');
    const lineEnds = text.matchAll(/\r\n|[\n\r\u2028\u2029]/g);
    lastRead = { file, text, lineStarts: [0, ...Array.from(lineEnds, (end) => end.index + end[0].length)] };
  }
  return { text: lastRead.text, offset: (lastRead.lineStarts[line - 1] ?? Number.NaN) + column - 1 };
}

/**
 * Where the arguments start, if the call at `offset` is to something called `name`. V8 points at the method's
 * name, or at the parenthesis when that name is a keyword; a source map may point at the object.
 */
function findArguments(text: string, offset: number, name: string): number | undefined {
  const callee = /(?:[\w$]+\s*\??\.\s*)*?([\w$]*)\s*(?:<[^()]*?>\s*)?\(/y;
  const found = callee.exec(text.slice(offset, offset + 500));
  if (!found) return undefined;
  const before = /[\w$]*\s*$/.exec(text.slice(Math.max(0, offset - 100), offset))?.[0] ?? '';
  return (found[1] || before.trim()) === name ? offset + found[0].length : undefined;
}

function tidy(source: string): string {
  const [first = '', ...rest] = source.split(/\r\n|[\n\r]/);
  const margin = Math.min(...rest.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  // The margin is part of a template's value.
  const lines = source.includes('`') ? rest : rest.map((line) => line.slice(margin));
  return truncate([first, ...lines].join('\n'), MAX_ARGUMENT);
}

/** The text of the `count` arguments of the call to `name` at `location`. Empty when there is any doubt. */
export function argumentSources({ file, line, column }: Location, name: string, count: number): string[] {
  if (column === undefined) return [];
  try {
    const { text, offset } = offsetIn(file, line, column);
    const start = Number.isNaN(offset) ? undefined : findArguments(text, offset, name);
    if (start === undefined) return [];
    const call = text.slice(start, start + MAX_CALL);
    // Only the count can tell whether the comma in `f<A, B>(x)` parts two arguments.
    const sources = [false, true]
      .map((typeArguments) => scanCall(call, typeArguments)?.args)
      .find((found) => found?.length === count);
    return sources?.some((source) => source.startsWith('...')) ? [] : (sources ?? []).map(tidy);
  } catch {
    // The file is gone, or was never one.
    return [];
  }
}

/** The text of `subject` in `expect(subject).name(...)`, where that call is at `location`. */
export function subjectSource({ file, line, column = 1 }: Location, name: string): string[] {
  try {
    const { text, offset } = offsetIn(file, line, column);
    const nameAt = text.indexOf(name, offset);
    const from = Math.max(0, nameAt - MAX_CALL);
    for (const opening of [...text.slice(from, nameAt).matchAll(/\bexpect(?:\.soft)?\(/g)].reverse()) {
      const call = scanCall(text.slice(from + opening.index + opening[0].length, nameAt), false);
      if (call?.args[0] && /^\s*\.\s*$/.test(call.rest)) return [tidy(call.args[0])];
    }
  } catch {
    // The file is gone, or was never one.
  }
  return [];
}
