import { types } from 'node:util';
import { printToString } from '../../common/print/print.js';
import { formatLocation } from '../../common/record/failure.js';
import { parseStack } from '../../common/record/stack.js';
import { whileSearching } from '../matchers/futility.js';
import { isMatcher, type Matcher, toMatcher, whyNotPlain } from '../matchers/matcher.js';
import { containsRegex, hasSubstr } from '../matchers/strings.js';
import { a, isClass } from '../matchers/values.js';
import { type Call, type Complaint, misuse, wrongArgument } from './call.js';

const { isRegExp } = types;
const KINDS = 'a class, a RegExp, a substring or a matcher second';

/** Checks the second argument of `throws` or `rejects`. */
export function checkExpectedError(call: Call): Complaint | undefined {
  const expected = call.args[1];
  // A misspelt `errors.NotFound` is undefined, and would accept any error.
  if (expected === undefined && call.args.length === 2) {
    return wrongArgument(call, KINDS, expected, 'To accept any error, leave it out.');
  }
  const problem = isMatcher(expected) ? undefined : whyNotPlain(expected);
  if (problem) return misuse(call, `has no matcher to apply: ${problem}`);
  if (typeof expected === 'function' && !isClass(expected)) {
    return wrongArgument(call, KINDS, expected, 'Wrap a predicate in truly().');
  }
  return undefined;
}

function matcherFor(expected: unknown): Matcher<never> {
  if (typeof expected === 'string') return hasSubstr(expected);
  if (isRegExp(expected)) return containsRegex(expected);
  return isClass(expected) ? a(expected) : toMatcher<unknown>(expected);
}

/** A matcher that does not apply to the error itself, as a string matcher does not, gets its message. */
function withSubject<T>(matcher: Matcher<never>, thrown: unknown, use: (subject: never) => T): T {
  const message = (thrown as Error | undefined)?.message;
  const useMessage =
    typeof message === 'string' &&
    matcher.judge(thrown as never) === undefined &&
    matcher.judge(message as never) !== undefined;
  const subject = useMessage ? message : thrown;
  return whileSearching(subject, () => use(subject as never));
}

export function isExpectedError(thrown: unknown, expected: unknown): boolean {
  if (expected === undefined) return true;
  const matcher = matcherFor(expected);
  return withSubject(matcher, thrown, matcher.matches);
}

export function describeExpectedError(expected: unknown): string {
  if (expected === undefined) return 'an exception';
  if (isClass(expected)) return `an exception of type ${expected.name}`;
  const subject = typeof expected === 'string' || isRegExp(expected) ? 'whose message' : 'that';
  return `an exception ${subject} ${matcherFor(expected).describe()}`;
}

/** What was thrown, why it does not match, and where it came from. */
export function describeThrown(thrown: unknown, expected?: unknown): string {
  const matcher = expected === undefined ? undefined : matcherFor(expected);
  const explanation = matcher && withSubject(matcher, thrown, matcher.explain);
  const stack = (thrown as Error | undefined)?.stack;
  const location = typeof stack === 'string' ? parseStack(stack).locations[0] : undefined;
  const place = location ? `\nThrown at ${formatLocation(location)}` : '';
  return `${printToString(thrown)}${explanation ? `, ${explanation}` : ''}.${place}`;
}
