import { countOf, printToString } from '../../common/print/print.js';
import { at, formatLocation } from '../../common/record/failure.js';
import { row } from './call-pattern.js';
import { describeCount } from './cardinality.js';
import type { Call, Default, Expectation } from './model.js';
import { sourceText } from './source-text.js';

export function quote({ location, method }: Expectation): string {
  return (location && sourceText(location)) ?? `the expectation on ${method.label}`;
}

export function cite(expectation: Expectation): string {
  return at(expectation.location) + quote(expectation);
}

export function callRow({ method: { label, access }, args }: Call): string {
  const printed = args.map((arg) => printToString(arg)).join(', ');
  if (access === 'call') return row('Function call', `${label}(${printed})`);
  return access === 'get' ? row('Property read', label) : row('Property write', `${label} = ${printed}`);
}

function countRows(expectation: Expectation): string[] {
  const { cardinality, count, saturated, satisfied, retired } = expectation;
  const satisfaction = satisfied ? 'satisfied' : 'unsatisfied';
  const saturation = satisfied ? 'saturated' : 'over-saturated';
  const state = saturated ? saturation : satisfaction;
  return [
    row('Expected', `to be ${cardinality.describe()}`),
    row('Actual', `${describeCount(count)} - ${state} and ${retired ? 'retired' : 'active'}`),
  ];
}

function whyNot(expectation: Expectation, args: unknown[]): string[] {
  if (expectation.retired)
    return [row('Expected', 'the expectation is active'), row('Actual', 'it is retired')];
  const blockers = expectation.blockers();
  if (blockers.length === 0) return expectation.pattern.explainMismatch(args);
  return [
    row('Expected', 'all pre-requisites are satisfied'),
    row('Actual', ['these pre-requisites are not satisfied:', ...blockers.map(cite)].join('\n')),
  ];
}

export function fallback({ method }: Call, chosen: Default | undefined): string {
  if (chosen) {
    return `taking the default action${chosen.location ? ` set at ${formatLocation(chosen.location)}` : ''}.`;
  }
  return method.mock.defaultAction ? "taking the mock's default action." : 'returning undefined.';
}

export function uninteresting(call: Call, outcome: string): string {
  return `Uninteresting mock function call - ${outcome}\n${callRow(call)}`;
}

export function unexpected(call: Call, outcome: string, tried: Expectation[]): string {
  const several = tried.length > 1;
  const verdict = several ? 'but none matched' : "but it didn't match";
  return [
    `Unexpected mock function call - ${outcome}`,
    callRow(call),
    `Tried the following ${countOf(tried.length, 'expectation')}, ${verdict}:`,
    ...tried.flatMap((expectation, index) => [
      '',
      `${at(expectation.location)}${several ? `tried expectation #${index}: ` : ''}${quote(expectation)}...`,
      ...whyNot(expectation, call.args),
      ...countRows(expectation),
    ]),
  ].join('\n');
}

export function excessive(call: Call, outcome: string, expectation: Expectation): string {
  return [
    `Mock function called more times than expected - ${outcome}`,
    callRow(call),
    `${cite(expectation)}...`,
    ...countRows(expectation),
  ].join('\n');
}

export function unmet(expectation: Expectation): string {
  return [
    `Actual function call count doesn't match ${quote(expectation)}...`,
    ...expectation.pattern.describe(),
    ...countRows(expectation),
  ].join('\n');
}

export function actionsRanOut(expectation: Expectation, outcome: string): string {
  return (
    `${at(expectation.location)}Actions ran out in ${quote(expectation)}...\n` +
    `It was ${describeCount(expectation.count)}, but has only ` +
    `${countOf(expectation.onceActions.length, 'willOnce clause')} - ${outcome}`
  );
}

/** Undefined if the actions suit the cardinality. */
export function wrongActionCount(expectation: Expectation): string | undefined {
  const { cardinality, onceActions, repeatedAction } = expectation;
  const { min = 0, max = Infinity } = cardinality;
  const tooMany = onceActions.length + (repeatedAction ? 1 : 0) > max;
  const tooFew = onceActions.length > 0 && onceActions.length < min && !repeatedAction;
  if (!tooMany && !tooFew) return undefined;
  return (
    `${at(expectation.location)}Too ${tooMany ? 'many' : 'few'} actions specified in ${quote(expectation)}...\n` +
    `Expected to be ${cardinality.describe()}, but has ${tooMany ? '' : 'only '}` +
    `${countOf(onceActions.length, 'willOnce clause')}${repeatedAction ? ' and a willRepeatedly' : ''}.`
  );
}
