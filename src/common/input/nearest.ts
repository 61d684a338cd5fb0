/** The candidate that `name` is most likely a misspelling of. */
export function nearest(name: string, candidates: readonly string[]): string | undefined {
  const { closest } = require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  const lowered = candidates.map((candidate) => candidate.toLowerCase());
  return candidates[lowered.indexOf(closest(name.toLowerCase(), lowered))];
}

export function editDistance(one: string, other: string): number {
  const { distance } = require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  return distance(one.toLowerCase(), other.toLowerCase());
}

/** A sentence to append to an error about `name`, with its leading space. */
export function didYouMean(name: string, candidates: readonly string[]): string {
  const candidate = nearest(name, candidates);
  return candidate === undefined ? '' : ` Did you mean ${candidate}?`;
}
