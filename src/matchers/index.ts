import { asFactories } from './factory.js';
import * as floats from './floats.js';
import * as logic from './logic.js';
import * as members from './members.js';
import * as strings from './strings.js';
import * as values from './values.js';

export type { Matcher, MatcherOrValue } from './matcher.js';
export type { TypeMatcher } from './values.js';
export { _ } from './values.js';

export const { eq, ne, lt, le, gt, ge, ref, isNull, notNull, isTrue, isFalse, optional, a } =
  asFactories(values);
export const { not, allOf, anyOf, allOfArray, anyOfArray, conditional } = asFactories(logic);
export const { field, property, resultOf, key, pair, args, allArgs } = asFactories(members);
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
