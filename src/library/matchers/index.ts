import * as custom from './custom.js';
import { asFactories } from './factory.js';
import * as floats from './floats.js';
import * as logic from './logic.js';
import * as members from './members.js';
import * as quantifiers from './quantifiers.js';
import * as sequences from './sequences.js';
import * as sizes from './sizes.js';
import * as snapshot from './snapshot.js';
import * as strings from './strings.js';
import * as tuples from './tuples.js';
import * as unordered from './unordered.js';
import * as values from './values.js';

export type { Matcher, MatcherOrValue } from './matcher.js';
export type { TypeMatcher } from './values.js';
export { _ } from './values.js';

export const { eq, ne, lt, le, gt, ge, ref, isNull, notNull, isTrue, isFalse, optional, a } =
  asFactories(values);
export const { not, allOf, anyOf, allOfArray, anyOfArray, conditional } = asFactories(logic);
export const { field, property, resultOf } = asFactories(members);
export const { key, pair, args, allArgs } = asFactories(tuples);
export const {
  doubleEq,
  floatEq,
  doubleNear,
  floatNear,
  nanSensitiveDoubleEq,
  nanSensitiveFloatEq,
  nanSensitiveDoubleNear,
  nanSensitiveFloatNear,
  isNan,
} = asFactories(floats);
export const { hasSubstr, startsWith, endsWith, containsRegex, matchesRegex, strCaseEq, strCaseNe } =
  asFactories(strings);
export const { contains, each } = asFactories(quantifiers);
export const { elementsAre, elementsAreArray, pointwise, whenSorted, whenSortedBy } = asFactories(sequences);
export const {
  unorderedElementsAre,
  unorderedElementsAreArray,
  unorderedPointwise,
  isSubsetOf,
  isSupersetOf,
  containerEq,
} = asFactories(unordered);
export const { isEmpty, sizeIs } = asFactories(sizes);
export const { matchesSnapshot } = asFactories(snapshot);
export const { truly } = asFactories(custom);
export { defineMatcher, describeMatcher, explainMatchResult, matches } from './custom.js';
