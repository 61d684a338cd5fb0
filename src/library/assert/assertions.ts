import { countAssertion } from '../../common/record/scope.js';
import { type Call, type Complaint, complain, takeArguments, undecided } from './call.js';
import { type Check, eq, ignoringCase, ne, near, ordering, same, withinUlps } from './comparisons.js';
import { noThrow, rejects, resolves, throws } from './exceptions.js';
import { noFatalFailure, singleFailure } from './failures.js';
import { condition, pred, that } from './predicates.js';
import type { Assertions, Expectations } from './types.js';

export type { Assertions, Expectations };

const { is } = Object;

type Member = (call: Call) => unknown;

function runCheck(call: Call, check: Check): Complaint | undefined {
  const { args } = call;
  try {
    return check(call, args[0], args[1], args[2]);
  } catch (error) {
    return undecided(call, error);
  }
}

function checking(required: number, check: Check, messageIndex = required): Member {
  return (call) => {
    const complaint = takeArguments(call, required, messageIndex) ?? runCheck(call, check);
    if (complaint) complain(call, complaint);
  };
}

const MEMBERS: Record<keyof Expectations, Member> = {
  true: checking(1, condition(true)),
  false: checking(1, condition(false)),
  eq: checking(2, eq),
  ne: checking(2, ne),
  same: checking(2, same),
  lt: checking(2, ordering('<')),
  le: checking(2, ordering('<=')),
  gt: checking(2, ordering('>')),
  ge: checking(2, ordering('>=')),
  strCaseEq: checking(2, ignoringCase(true)),
  strCaseNe: checking(2, ignoringCase(false)),
  floatEq: checking(2, withinUlps('float')),
  doubleEq: checking(2, withinUlps('double')),
  near: checking(3, near),
  pred: checking(1, pred, Infinity),
  that: checking(2, that),
  throws,
  noThrow,
  rejects,
  resolves,
  noFatalFailure,
  fatalFailure: singleFailure(true),
  nonFatalFailure: singleFailure(false),
};

/** The members of `assert` (fatal) or `expect`, without the death assertions. None of them uses `this`. */
export function createAssertions(fatal: true): Assertions;
export function createAssertions(fatal: false): Expectations;
export function createAssertions(fatal: boolean): Assertions | Expectations {
  const assertions: Record<string, unknown> = {};
  for (const name in MEMBERS) {
    const member = MEMBERS[name as keyof Expectations];
    assertions[name] = (...args: unknown[]) => {
      countAssertion();
      return member({ name, fatal, args, note: undefined });
    };
  }
  // The commonest call of all need not even allocate.
  assertions.eq = (...args: unknown[]) => {
    countAssertion();
    return args.length === 2 && is(args[0], args[1])
      ? undefined
      : MEMBERS.eq({ name: 'eq', fatal, args, note: undefined });
  };
  return assertions as unknown as Expectations;
}
