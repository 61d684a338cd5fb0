import { hang, printToString } from '../../common/print/print.js';
import type { Sources } from './call.js';

/** Joins those that are not empty. */
export function lines(...parts: (string | undefined)[]): string {
  let text = '';
  for (let index = 0; index < parts.length; index++) {
    if (parts[index]) text += text ? `\n${parts[index]}` : parts[index];
  }
  return text;
}

/** Whether the source is a literal that says no more than the printed value. */
export function repeatsValue(source: string, printed: string): boolean {
  const bare = (text: string): string =>
    text.replace(/(['"])(.*?)\1|,?\s*(?=[\]}])|\s+/g, (_, quote, content) => (quote ? `'${content}'` : ''));
  return bare(source) === bare(printed);
}

export function operand(source: string | undefined, value: unknown): string {
  return source ?? printToString(value);
}

export function valueOfLine(source: string | undefined): string {
  return source === undefined ? '' : `Value of: ${hang(source, 2)}`;
}

/** ", where" and a line for each argument whose source does not show its value. */
export function evaluations(sources: Sources, values: readonly unknown[]): string {
  const clauses = values.flatMap((value, index) => {
    const [source, printed] = [sources[index], printToString(value)];
    return source === undefined || repeatsValue(source, printed) ? [] : [`${source} evaluates to ${printed}`];
  });
  return clauses.length === 0 ? '' : `, where\n${clauses.join('\n')}`;
}

export function expectedAndActual(expected: string, actual: string): string {
  return `Expected: ${hang(expected, 2)}\n  Actual: ${hang(actual, 2)}`;
}

export const firstLineOf = (source: string): string => source.replace(/\n[\s\S]*/, ' …');
