// Asking V8 for a call's line takes time in proportion to the calling function's length, which makes a
// generated file of many thousand tests quadratic. There, the next test is looked for in the text first.

import type { Location } from '../../common/protocol/results.js';
import { callerLocation } from '../../common/record/stack.js';
import { readFileSync } from '../../system/node/originals.js';

const ASK_V8_FOR_THE_FIRST = 1000;
const LOOK_AHEAD_LINES = 40;
const CALL = /^\s*[\w.]+\(['"`]/;

let count = 0;
let last: Location | undefined;
let source: { file: string; lines: string[] } | undefined;

function linesOf(file: string): string[] {
  try {
    if (source?.file !== file) source = { file, lines: readFileSync(file, 'utf8').split('\n') };
  } catch {
    source = { file, lines: [] };
  }
  return source.lines;
}

/** The next line that starts a call with the title as its first argument. */
function findInText(title: string, { file, line }: Location): Location | undefined {
  const lines = linesOf(file);
  for (let index = line; index < line + LOOK_AHEAD_LINES; index++) {
    const text = lines[index] ?? '';
    const opening = CALL.exec(text)?.[0];
    if (opening && text.startsWith(title + opening.at(-1), opening.length)) return { file, line: index + 1 };
  }
  return undefined;
}

export function placeOfDefinition(
  title: string,
  called: (...args: never[]) => unknown,
): Location | undefined {
  last = (++count > ASK_V8_FOR_THE_FIRST && last && findInText(title, last)) || callerLocation(called);
  return last;
}
