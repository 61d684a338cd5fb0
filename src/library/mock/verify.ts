import type { Location } from '../../common/protocol/results.js';
import { at, reportFailure } from '../../common/record/failure.js';
import type { Scope } from '../../common/record/scope.js';
import { cite, unmet } from './messages.js';
import type { Expectation, Mock, Owner } from './model.js';
import { addFor, anyAppliesTo, appliesTo, remove } from './owner.js';
import { checkActionCount, warn } from './report.js';
import { doubtAbout } from './unknown-members.js';

interface Problem {
  message: string;
  location: Location | undefined;
}

/** Takes from `mock` the expectations and drafts of `owner`, and says what was wrong with them. */
function takeProblems(owner: Owner, mock: Mock): Problem[] {
  const expectations = owner.expectations.get(mock) ?? [];
  owner.expectations.delete(mock);
  for (const expectation of expectations.toReversed()) remove(expectation.method.expectations, expectation);
  const problems: Problem[] = [];
  for (const draft of owner.drafts) {
    if (draft.mock !== mock) continue;
    owner.drafts.delete(draft);
    problems.push({ message: draft.complaint, location: draft.location });
  }
  for (const expectation of expectations) {
    if (!expectation.actionsAreChecked) checkActionCount(expectation);
    if (!isMet(expectation)) problems.push({ message: unmet(expectation), location: expectation.location });
    const doubt = expectation.count === 0 ? doubtAbout(expectation) : undefined;
    if (doubt?.isCertain) problems.push({ message: doubt.message, location: expectation.location });
    else if (doubt) warn(owner.scope, doubt.message);
  }
  return problems;
}

/** An excess call was reported when it happened. */
function isMet(expectation: Expectation): boolean {
  return expectation.satisfied || expectation.hadExcessCall;
}

function takeAllProblems(owner: Owner): Problem[] {
  const mocks = new Set([...owner.expectations.keys(), ...[...owner.drafts].map((draft) => draft.mock)]);
  return [...mocks].flatMap((mock) => {
    const problems = takeProblems(owner, mock);
    return anyAppliesTo(mock.leakedBy, owner.scope) ? [] : problems;
  });
}

/** `times(0)` in a `beforeAll` reads like a rule for the suite's tests, and is not one. */
function warnOfIdleExpectations(owner: Owner): void {
  for (const expectation of [...owner.expectations.values()].flat()) {
    if (expectation.count > 0 || !expectation.satisfied) continue;
    const advice = 'It does not apply to any test: set it in beforeEach, or use onCall for a default.';
    warn(owner.scope, `${cite(expectation)} had no call, and ended with the hook that set it. ${advice}`);
  }
}

export function verifyAtEnd(owner: Owner, scope: Scope): void {
  owner.verified = true;
  if (scope.kind === 'suite') warnOfIdleExpectations(owner);
  for (const problem of takeAllProblems(owner)) scope.record({ type: 'nonFatalFailure', ...problem });
}

function list(problems: Problem[]): string[] {
  return problems.map(({ location, message }) => at(location) + message);
}

export function warnOfUnverified(owner: Owner): void {
  const problems = list(takeAllProblems(owner));
  if (problems.length === 0) return;
  const advice = 'Outside the deathtest runner, call verifyAndClear(mock) at the end of each test.';
  warn(undefined, [`A mock was never verified, and would have failed. ${advice}`, ...problems].join('\n'));
}

/** Verifies and removes the expectations on `mock` that apply where `verifier` runs. */
export function verifyNow(mock: Mock, verifier: Owner): boolean {
  const applies = (owner: Owner): boolean => appliesTo(owner, verifier.scope);
  const problems = mock.users.filter(applies).flatMap((user) => takeProblems(user, mock));
  const violated = mock.violators.includes(verifier);
  remove(mock.violators, verifier);
  if (verifier.scope) {
    for (const { message, location } of problems) reportFailure(message, false, { location });
  } else {
    // The first report throws, so it has to tell everything.
    const earlier = mock.thrown.splice(0).map((message) => `Thrown earlier: ${message}`);
    const messages = [...earlier, ...list(problems)];
    if (messages.length > 0) reportFailure(messages.join('\n\n'), false);
  }
  return problems.length === 0 && !violated;
}

export function clearDefaults(mock: Mock, clearer: Owner): void {
  for (const { defaults } of mock.methods) {
    for (const entry of defaults.toReversed()) {
      if (entry.owner === clearer) remove(defaults, entry);
      else if (appliesTo(entry.owner, clearer.scope)) addFor(clearer, entry.clearedBy, clearer);
    }
  }
}
