import { truncate } from '../../common/print/print.js';
import { scanCall, startOfCallName } from '../../common/print/scan-call.js';
import type { Location } from '../../common/protocol/results.js';
import { readFileSync } from '../../system/node/originals.js';

const UP_TO_MOCK = /^(?:[\w$]+\.)?expectCall\(/;
/** A kept `expectCall(mock)` has none of this after it, and does not say which method is meant. */
const UP_TO_MATCHERS = /^(?=\s*[.([])[^(]*\(/;

function textFrom({ file, line, column = 1 }: Location): string {
  try {
    const lines = readFileSync(file, 'utf8').split(/\r?\n/);
    return lines
      .slice(line - 1, line + 20)
      .join('\n')
      .slice(startOfCallName(lines[line - 1] ?? '', column - 1));
  } catch {
    return '';
  }
}

/** `expectCall(turtle).goTo(1, _)` as it is written at `location`, on one line and without its clauses. */
export function sourceText(location: Location): string | undefined {
  let text = textFrom(location);
  let quoted = '';
  for (const pattern of [UP_TO_MOCK, UP_TO_MATCHERS]) {
    const opening = pattern.exec(text)?.[0];
    const call = opening && scanCall(text.slice(opening.length), false);
    if (!call) return undefined;
    quoted += opening.replace(/\/\/.*/g, '') + call.code;
    text = call.rest;
  }
  return truncate(
    quoted.replace(/,?\s*\n\s*(?=[.)\]])|(?<=[([])\s*\n\s*/g, '').replace(/\s*\n\s*/g, ' '),
    300,
  );
}
