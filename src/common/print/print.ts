import { type InspectOptions, inspect as nodeInspect } from 'node:util';
import { withPrinters } from './printers.js';

const inspect = nodeInspect;
const MAX_DEPTH = 12;

export interface Layout extends InspectOptions {
  maxLength: number;
}

const FOR_MESSAGES: Layout = {
  maxLength: 4000,
  maxArrayLength: 100,
  maxStringLength: 2000,
  breakLength: 100,
  compact: 3,
  sorted: false,
};

export function truncate(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  return `${text.slice(0, maxLength).replace(/[\ud800-\udbff]$/, '')}... (cut short)`;
}

/** Goes one level deeper at a time, since `inspect` has no bound on its work but the depth. */
function inspectWithin(value: unknown, { maxLength, ...layout }: Layout, customInspect: boolean): string {
  const options = { ...layout, customInspect, colors: false, getters: true, showHidden: false };
  let text = '';
  for (let depth = 0; depth <= MAX_DEPTH && text.length <= maxLength; depth++) {
    const deeper = inspect(value, { ...options, depth });
    if (deeper === text) break;
    text = deeper;
  }
  return truncate(text, maxLength);
}

export function printWith(value: unknown, layout: Layout): string {
  try {
    if (typeof value !== 'object' && typeof value !== 'function') return inspectWithin(value, layout, false);
    return withPrinters(() => inspectWithin(value, layout, true));
  } catch (error) {
    try {
      const reason = error instanceof Error ? error.message : inspect(error);
      return `${inspectWithin(value, layout, false)} (its printer threw: ${truncate(reason, 200)})`;
    } catch {
      return `<unprintable ${typeof value}>`;
    }
  }
}

/** A value as failure messages show it. The result is bounded, and this never throws. */
export function printToString(value: unknown): string {
  return printWith(value, FOR_MESSAGES);
}

/** All of a value, one item to a line. It throws if a printer does. */
export function printWhole(value: unknown): string {
  const unlimited = {
    depth: Infinity,
    maxArrayLength: Infinity,
    maxStringLength: Infinity,
    breakLength: Infinity,
  };
  const layout = {
    compact: false,
    sorted: true,
    getters: true,
    colors: false,
    showHidden: false,
    customInspect: true,
    numericSeparator: false,
  };
  // A Buffer has a limit of its own, which no option lifts.
  const buffers = require('node:buffer') as { INSPECT_MAX_BYTES: number };
  const limit = buffers.INSPECT_MAX_BYTES;
  buffers.INSPECT_MAX_BYTES = Infinity;
  try {
    return withPrinters(() => inspect(value, { ...unlimited, ...layout }));
  } finally {
    buffers.INSPECT_MAX_BYTES = limit;
  }
}

/** Indents every line but the first, for text that goes after a label. */
export function hang(text: string, columns: number): string {
  return text.replaceAll('\n', `\n${' '.repeat(columns)}`);
}

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
