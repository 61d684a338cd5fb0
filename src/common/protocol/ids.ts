import { basename } from 'node:path';

const DISABLED = 'DISABLED_';

// Compiling the Unicode classes takes longer than naming most files' tests.
let foreignRun: RegExp | undefined;

export const isDisabledName = (title: string): boolean => title.startsWith(DISABLED);

/** Tests outside any suite go by this as their suite's title. */
export const fileTitle = (file: string): string => basename(file).split('.')[0] as string;

/** A title's part of an id. */
export function toName(title: string): string {
  let name: string;
  if (/^[ -~]*$/.test(title)) {
    name = title.replace(/\W+/g, '_');
  } else {
    // biome-ignore lint/complexity/useRegexLiterals: a literal is checked when the bundle is parsed
    foreignRun ??= new RegExp('[^\\p{L}\\p{M}\\p{Nd}_]+', 'gu');
    name = title.replace(foreignRun, '_');
  }
  return name === '' || (isDisabledName(name) && !isDisabledName(title)) ? `_${name}` : name;
}

/** Gives a function that makes each test's name unique within its suite's. */
export function createDeduplicator(): (suite: string, name: string) => string {
  const counts = new Map<string, number>();
  return (suite, name) => {
    const id = `${suite}.${name}`;
    let count = counts.get(id);
    if (count === undefined) {
      counts.set(id, 1);
      return name;
    }
    do count++;
    while (counts.has(`${id}_${count}`));
    counts.set(id, count).set(`${id}_${count}`, 1);
    return `${name}_${count}`;
  };
}
