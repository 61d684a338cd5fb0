// The tables of `test.each` and `suite.each`: their rows, and the title that each row gets.
import { format, inspect } from 'node:util';

/** A row's values, which its callback is given. */
export type Row = unknown[];

const PLACEHOLDER = /%[sdifjoO#$%]|\$(\w+(?:\.\w+)*)/g;

const show = (value: unknown): string => inspect(value, { breakLength: Infinity, compact: true });

/** A table that is written as a template has its columns' names in its first line. */
function rowsOfTemplate(label: string, heading: string, cells: unknown[]): Row[] {
  const names = heading.split('|').map((name) => name.trim());
  if (cells.length % names.length !== 0) {
    throw new TypeError(
      `The table of ${label} has ${names.length} columns and ${cells.length} values, so a row is incomplete.`,
    );
  }
  return Array.from({ length: cells.length / names.length }, (_, row) => [
    Object.fromEntries(names.map((name, column) => [name, cells[row * names.length + column]])),
  ]);
}

/** Rows are spread only if all are arrays, so that a list of mixed values reaches the callback as it is. */
export function readTable(label: string, table: unknown, cells: unknown[]): Row[] {
  if (!Array.isArray(table)) throw new TypeError(`${label} takes an array of rows, not ${inspect(table)}.`);
  if ('raw' in table) return rowsOfTemplate(label, table[0], cells);
  return table.every(Array.isArray) ? table : Array.from(table, (value) => [value]);
}

/** `$name.inner` is a property of the row's first value, and `$0` is that value itself. */
function lookUp(path: string, row: Row): string {
  const holder = /^\d/.test(path) ? row : row[0];
  const keys = path.split('.');
  if (typeof holder !== 'object' || holder === null || !((keys[0] as string) in holder)) return `$${path}`;
  return show(keys.reduce<unknown>((value, key) => (value as Record<string, unknown>)?.[key], holder));
}

export function titleOfRow(title: string, row: Row, index: number): string {
  let used = 0;
  return title.replace(PLACEHOLDER, (placeholder, path?: string) => {
    if (path !== undefined) return lookUp(path, row);
    if (placeholder === '%%') return '%';
    if (placeholder === '%#') return `${index}`;
    if (placeholder === '%$') return `${index + 1}`;
    if (used === row.length) return placeholder;
    const value = row[used++];
    // Node's own %o adds hidden properties, and its %s a stack for an error.
    if (placeholder === '%o' || placeholder === '%O') return show(value);
    return format(placeholder, value instanceof Error ? String(value) : value);
  });
}
