import { readFileSync } from 'node:fs';
import { truncate } from '../print/print.js';
import type { Location } from '../protocol/results.js';

const TOKEN = /(["'`])(?:\\.|(?!\1)[^\\])*\1|\/\/.*|[\s\S]/gy;
const CALL = /^(?:[\w$]+\.)?expectCall\(/;
const CHAIN_GOES_ON = /^\s*[.([]/;

function textFrom({ file, line, column = 1 }: Location): string {
  try {
    const lines = readFileSync(file, 'utf8').split(/\r?\n/);
    return lines
      .slice(line - 1, line + 20)
      .join('\n')
      .slice(column - 1);
  } catch {
    return '';
  }
}

/** `expectCall(turtle).goTo(1, _)` as it is written at `location`, on one line and without its clauses. */
export function sourceText(location: Location): string | undefined {
  const text = textFrom(location);
  if (!CALL.test(text)) return undefined;
  let quoted = '';
  let depth = 0;
  let calls = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (!token.startsWith('//')) quoted += token;
    if (token === '(') depth++;
    if (token !== ')' || --depth > 0) continue;
    // A kept `expectCall(mock)` does not say which method is meant.
    if (++calls === 1 && !CHAIN_GOES_ON.test(text.slice(index + 1))) return undefined;
    if (calls === 2) {
      const joined = quoted.replace(/,?\s*\n\s*(?=[.)\]])|(?<=[([])\s*\n\s*/g, '').replace(/\s*\n\s*/g, ' ');
      return truncate(joined, 300);
    }
  }
  return undefined;
}
