import { type Matcher, makeMatcher, type Verdict } from './matcher.js';

const { isArray } = Array;

export type Pair<A, B = A> = readonly [A, B];

export function isPair(value: unknown): value is Pair<unknown> {
  return isArray(value) && value.length === 2;
}

export const NOT_A_PAIR = 'which is not a pair';

/** Matches `[a, b]`, for `pointwise`, `args` and a mock's `with`. `relation` reads "the first … the second". */
export function relationMatcher<T>(relation: string, judge: (a: T, b: T) => Verdict): Matcher<Pair<T>> {
  return makeMatcher({
    judge: (value) => (isPair(value) ? judge(value[0], value[1]) : undefined),
    describe: (negated) => `${negated ? "aren't" : 'are'} ${relation}`,
    explain(value) {
      if (!isPair(value)) return NOT_A_PAIR;
      return judge(value[0], value[1]) === undefined ? 'which cannot be compared' : '';
    },
  });
}
