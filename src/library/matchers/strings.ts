import { types } from 'node:util';
import { printToString } from '../../common/print/print.js';
import { isPromise } from './equality.js';
import { badArgument } from './factory.js';
import { not } from './logic.js';
import { type Matcher, makeMatcher, UNAWAITED } from './matcher.js';

const { isRegExp } = types;

type Phrases = readonly [matching: string, negated: string];

function textMatcher(
  phrases: Phrases,
  operand: unknown,
  test: (text: string) => boolean,
  after = '',
): Matcher<string> {
  return makeMatcher({
    judge: (value) => (typeof value === 'string' ? test(value) : undefined),
    describe: (negated) => `${phrases[negated ? 1 : 0]} ${printToString(operand)}${after}`,
    explain(value) {
      if (typeof value === 'string') return '';
      return isPromise(value) ? UNAWAITED : 'which is not a string';
    },
  });
}

function requireString(owner: string, given: unknown): void {
  if (typeof given !== 'string') throw badArgument(owner, 'a string', given);
}

export function hasSubstr(part: string): Matcher<string> {
  requireString('hasSubstr', part);
  return textMatcher(['has substring', 'has no substring'], part, (text) => text.includes(part));
}

export function startsWith(prefix: string): Matcher<string> {
  requireString('startsWith', prefix);
  return textMatcher(['starts with', "doesn't start with"], prefix, (text) => text.startsWith(prefix));
}

export function endsWith(suffix: string): Matcher<string> {
  requireString('endsWith', suffix);
  return textMatcher(['ends with', "doesn't end with"], suffix, (text) => text.endsWith(suffix));
}

function toRegExp(owner: string, pattern: RegExp | string): RegExp {
  if (isRegExp(pattern)) return pattern;
  if (typeof pattern !== 'string') throw badArgument(owner, 'a RegExp or its source', pattern);
  return new RegExp(pattern);
}

export function containsRegex(pattern: RegExp | string): Matcher<string> {
  const regExp = toRegExp('containsRegex', pattern);
  const phrases = ['contains regular expression', "doesn't contain regular expression"] as const;
  // Unlike `test`, `search` neither reads nor moves the position that a `g` or `y` RegExp keeps.
  return textMatcher(phrases, regExp, (text) => text.search(regExp) !== -1);
}

/** The whole string matches. */
export function matchesRegex(pattern: RegExp | string): Matcher<string> {
  const regExp = toRegExp('matchesRegex', pattern);
  // Under the `m` flag, `^` and `$` would settle for one line.
  const whole = new RegExp(`(?<![\\s\\S])(?:${regExp.source})(?![\\s\\S])`, regExp.flags);
  const phrases = ['matches regular expression', "doesn't match regular expression"] as const;
  return textMatcher(phrases, regExp, (text) => text.search(whole) === 0);
}

/** Through upper case, so that the two lower-case sigmas meet, and ß meets SS. */
export function equalIgnoringCase(a: string, b: string): boolean {
  return a.toLowerCase().toUpperCase() === b.toLowerCase().toUpperCase();
}

export function strCaseEq(expected: string): Matcher<string> {
  requireString('strCaseEq', expected);
  const test = (text: string): boolean => equalIgnoringCase(text, expected);
  return textMatcher(['is equal to', "isn't equal to"], expected, test, ' (ignoring case)');
}

export function strCaseNe(other: string): Matcher<string> {
  requireString('strCaseNe', other);
  return not(strCaseEq(other));
}
