import { explainDifference, explainLargeDifference } from '../matchers/difference.js';
import { isMatcher, printExplained, toMatcher, whyNotPlain } from '../matchers/matcher.js';
import { notAVerdict, reasonOf, verdictOf } from '../matchers/verdict.js';
import { labelOf, misuse, wrongArgument } from './call.js';
import type { Check } from './comparisons.js';
import { evaluations, expectedAndActual, firstLineOf, lines, operand, valueOfLine } from './wording.js';

const { apply } = Reflect;

export function condition(wanted: boolean): Check {
  return (call, result) => {
    const verdict = verdictOf(result);
    if (verdict === wanted) return undefined;
    return (sources) => {
      const subject = valueOfLine(sources[0]);
      if (verdict === undefined) return lines(subject, `${labelOf(call)} got ${notAVerdict(result)}`);
      const reason = reasonOf(result);
      return lines(subject, `  Actual: ${verdict}${reason && ` (${reason})`}`, `Expected: ${wanted}`);
    };
  };
}

export const pred: Check = (call, predicate) => {
  if (typeof predicate !== 'function') return wrongArgument(call, 'a function first', predicate);
  const args: unknown[] = [];
  for (let index = 1; index < call.args.length; index++) args[index - 1] = call.args[index];
  if (args.length < predicate.length) {
    return misuse(call, `got ${args.length} of the ${predicate.length} arguments that its predicate takes.`);
  }
  const result: unknown = apply(predicate, undefined, args);
  const verdict = verdictOf(result);
  if (verdict) return undefined;
  return (all) => {
    const [source = predicate.name || 'predicate', ...sources] = all;
    const callee = /^[\w$.]+$/.test(source) ? source : `(${source})`;
    const expression = `${callee}(${args.map((arg, index) => operand(sources[index], arg)).join(', ')})`;
    if (verdict === undefined) return `${expression} evaluates to ${notAVerdict(result)}`;
    return lines(`${expression} evaluates to false${evaluations(sources, args)}`, reasonOf(result));
  };
};

export const that: Check = (call, value, expected) => {
  const isPlain = !isMatcher(expected);
  const problem = isPlain && whyNotPlain(expected);
  if (problem) return misuse(call, `has no matcher to apply: ${problem}`);
  if (isPlain && isMatcher(value)) return misuse(call, 'takes the value first and the matcher second.');
  const matcher = toMatcher(expected);
  if (matcher.matches(value)) return undefined;
  const large = 'equalTo' in matcher && explainLargeDifference(value, matcher.equalTo);
  return (sources) => {
    const subject = valueOfLine(sources[0]);
    if (large)
      return lines(subject, `Expected: is equal to ${firstLineOf(sources[1] ?? 'the value given')}`, large);
    return lines(
      subject,
      expectedAndActual(matcher.describe(), printExplained(matcher, value)),
      'equalTo' in matcher && !matcher.explain(value) ? explainDifference(value, matcher.equalTo) : '',
    );
  };
};
