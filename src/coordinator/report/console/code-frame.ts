// The lines of source round a failure.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { inertLine } from '../../../common/print/inert.js';
import { startOfCallName } from '../../../common/print/scan-call.js';
import type { Location } from '../../../common/protocol/results.js';
import type { Paint } from './paint.js';

const CONTEXT = 2;
const WIDTH = 100;

let lastRead: { path: string; lines: string[] } | undefined;

function linesOf(path: string): string[] {
  try {
    if (lastRead?.path !== path)
      lastRead = {
        path,
        lines: readFileSync(path, 'utf8')
          .replace(/^\ufeff/, '')
          .trimEnd()
          .split(/\r\n|[\n\r\u2028\u2029]/),
      };
    return lastRead.lines;
  } catch {
    // The test has removed it, or it was never a file.
    return [];
  }
}

export function codeFrame({ file, line, column }: Location, root: string, paint: Paint): string[] {
  const lines = linesOf(resolve(root, file));
  if (line < 1 || line > lines.length) return [];
  const first = Math.max(line - CONTEXT, 1);
  const last = Math.min(line + CONTEXT, lines.length);
  // A long line is shown from a little before the failure.
  const from = column !== undefined && column > WIDTH - 20 ? column - 40 : 0;
  const shown = (text: string): string => inertLine(text.replaceAll('\t', ' '));
  const gutter = (label: string): string => `${label.padStart(`${last}`.length)} │`;
  return lines.slice(first - 1, last).flatMap((whole, index) => {
    const text = `${from > 0 ? '…' : ''}${shown(whole.slice(from, from + WIDTH))}${whole.length > from + WIDTH ? '…' : ''}`;
    const numbered = `${gutter(`${first + index}`)} ${text}`.trimEnd();
    if (first + index !== line) return [paint('dim', `  ${numbered}`)];
    const marked = `${paint('red', '>')} ${numbered}`;
    if (column === undefined) return [marked];
    const indent = shown(whole.slice(from, startOfCallName(whole, column - 1))).length + (from > 0 ? 1 : 0);
    return [marked, `  ${paint('dim', gutter(''))} ${' '.repeat(indent)}${paint('red', '^')}`];
  });
}
