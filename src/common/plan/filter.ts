import type { Picked, TestSettings } from '../protocol/settings.js';

/** GoogleTest's `POS[-NEG]`: two `:` lists of patterns, in which only `*` and `?` are special. */
export function compileFilter(filter: string): (id: string) => boolean {
  const dash = filter.indexOf('-');
  const isWanted = compileList((dash === -1 ? filter : filter.slice(0, dash)) || '*');
  if (dash === -1) return isWanted;
  const isUnwanted = compileList(filter.slice(dash + 1));
  return (id) => isWanted(id) && !isUnwanted(id);
}

export const isFiltered = ({
  filter,
  grep,
  picks,
}: Pick<TestSettings, 'filter' | 'grep'> & { picks?: Map<string, Picked> }): boolean =>
  filter !== undefined || grep !== undefined || Boolean(picks?.size);

/** The patterns before the dash. */
export function positivePatterns(filter: string): string[] {
  return (filter.split('-')[0] as string).split(':').filter(Boolean);
}

/** Takes a RegExp's source, or `/source/flags`. Throws a SyntaxError if it is neither. */
export function compileGrep(grep: string): (fullTitle: string) => boolean {
  const [, source = grep, flags] = /^\/(.+)\/([dgimsuvy]*)$/s.exec(grep) ?? [];
  const pattern = new RegExp(source, flags);
  // Unlike `test`, `search` keeps no position between calls under the g and y flags.
  return (fullTitle) => fullTitle.search(pattern) !== -1;
}

function compileList(list: string): (id: string) => boolean {
  const exact = new Set<string>();
  const wildcards: string[][] = [];
  for (const pattern of list.split(':')) {
    if (/[*?]/.test(pattern)) wildcards.push([...pattern]);
    else exact.add(pattern);
  }
  return (id) => {
    if (exact.has(id)) return true;
    if (wildcards.length === 0) return false;
    const characters = [...id];
    return wildcards.some((pattern) => matches(pattern, characters));
  };
}

/** Only the latest `*` ever needs to take more text, so the time is bounded by the product of the lengths. */
function matches(pattern: string[], text: string[]): boolean {
  let inPattern = 0;
  let inText = 0;
  let afterStar = -1;
  let starEnd = 0;
  while (inText < text.length) {
    const wanted = pattern[inPattern];
    if (wanted === '*') {
      afterStar = ++inPattern;
      starEnd = inText;
    } else if (wanted === '?' || wanted === text[inText]) {
      inPattern++;
      inText++;
    } else if (afterStar === -1) {
      return false;
    } else {
      inPattern = afterStar;
      inText = ++starEnd;
    }
  }
  while (pattern[inPattern] === '*') inPattern++;
  return inPattern === pattern.length;
}
