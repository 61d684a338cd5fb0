import { type Layout, printToString, printWith, truncate } from './print.js';

const MAX_EDITS = 500;
const MAX_LINES = 60;
const MAX_LINE_LENGTH = 200;

const ONE_ITEM_A_LINE: Layout = {
  maxLength: 500_000,
  maxArrayLength: 5000,
  maxStringLength: 2000,
  breakLength: Infinity,
  compact: false,
  sorted: true,
};

/** Control characters would be invisible, or would act on the terminal. */
function visible(line: string): string {
  return line.replace(/\p{Cc}/gu, (character) => printToString(character).slice(1, -1));
}

function unifiedDiff(actual: string, expected: string): string | undefined {
  const { structuredPatch } = require('diff') as typeof import('diff');
  const options = { context: 2, maxEditLength: MAX_EDITS };
  const hunks = structuredPatch('', '', `${actual}\n`, `${expected}\n`, '', '', options)?.hunks;
  if (!hunks?.length) return undefined;
  const lines = hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
    `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
    ...lines,
  ]);
  const shown = lines.slice(0, MAX_LINES).map((line) => visible(truncate(line, MAX_LINE_LENGTH)));
  if (lines.length > MAX_LINES) shown.push(`... ${lines.length - MAX_LINES} more lines`);
  return `With diff (-actual +expected):\n${shown.join('\n')}`;
}

/** Without commas, so that adding a last item does not change the line before it. */
function itemLines(value: object): string {
  return printWith(value, ONE_ITEM_A_LINE).replace(/,$/gm, '');
}

/** A line diff of two strings or two structures. Undefined if it would not help, or would take too long. */
export function diff(actual: unknown, expected: unknown): string | undefined {
  try {
    if (typeof actual === 'string' && typeof expected === 'string') {
      return actual.includes('\n') || expected.includes('\n') ? unifiedDiff(actual, expected) : undefined;
    }
    if (typeof actual !== 'object' || typeof expected !== 'object' || !actual || !expected) return undefined;
    const [left, right] = [itemLines(actual), itemLines(expected)];
    return left.includes('\n') || right.includes('\n') ? unifiedDiff(left, right) : undefined;
  } catch {
    // The package cannot load while the test has replaced what `require` uses.
    return undefined;
  }
}
