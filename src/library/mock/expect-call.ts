import { isUnderOurRunner } from '../../common/protocol/process-kind.js';
import { CLAUSES, ExpectationClauses } from './clauses.js';
import { cite } from './messages.js';
import { Expectation, type Owner } from './model.js';
import { inform, verbosity } from './report.js';
import { type Grammar, type Selection, select } from './selector.js';
import { implicitSequence, join } from './sequence.js';
import type { ExpectCall } from './types.js';

/** An expectation that no test would verify could look like a check on the tests, and never fail. */
function admit({ scope, verified }: Owner): void {
  if (scope ? scope.kind === 'load' : isUnderOurRunner()) {
    throw new Error(
      'expectCall was called outside any test or hook, so no test would verify it. ' +
        'Move it into a test or beforeEach, or use onCall for a default.',
    );
  }
  if (verified) {
    throw new Error('expectCall was called after its test or hook had ended. Is an await missing there?');
  }
}

function begin({ owner, method, pattern, location }: Selection): ExpectationClauses {
  const expectation = new Expectation(method, owner, location, pattern);
  method.expectations.push(expectation);
  const owned = owner.expectations.get(method.mock);
  if (owned) owned.push(expectation);
  else owner.expectations.set(method.mock, [expectation]);
  const sequence = implicitSequence();
  if (sequence) join(sequence, expectation);
  if (verbosity(owner.scope) === 'info') inform(`${cite(expectation)} invoked`);
  return new ExpectationClauses(expectation);
}

const GRAMMAR: Grammar = { api: 'expectCall', clauses: CLAUSES, admit, begin };

/** States a call that must happen: `expectCall(mock).method(matchers...)`, or `expectCall(fn)(matchers...)`. */
export function expectCall<T extends object>(mock: T): ExpectCall<T> {
  return select(GRAMMAR, mock, expectCall) as ExpectCall<T>;
}
