import { at } from '../../common/record/failure.js';
import { requireCount } from '../matchers/factory.js';
import { toMatcher } from '../matchers/matcher.js';
import { toAction } from './action-input.js';
import { stepOf, takeDefault } from './dispatch.js';
import type { AnyFunction } from './model.js';
import { addFor } from './owner.js';
import { inform, verbosity } from './report.js';
import { draft, type Grammar, type Selection, select } from './selector.js';
import type { OnCall } from './types.js';

export function toDefaultAction(api: string, value: unknown): AnyFunction {
  const action = toAction(api, value);
  if (stepOf(action) === takeDefault)
    throw new TypeError(`${api} cannot take doDefault(), which would call itself.`);
  return action;
}

function begin({ owner, method, pattern, location }: Selection): object {
  const complaint = 'This onCall has no action, so it does nothing. Add .willByDefault(action).';
  const finish = draft(owner, { mock: method.mock, location, complaint });
  method.unknown = undefined;
  let hasAction = false;
  const refuse = (message: string): never => {
    finish();
    throw new Error(message);
  };
  const clauses = {
    with(...given: unknown[]): object {
      requireCount('with', given, 1);
      if (hasAction) refuse('.with() cannot come after .willByDefault().');
      if (pattern.whole) refuse('.with() cannot appear more than once in an onCall.');
      pattern.whole = toMatcher(given[0]);
      return clauses;
    },
    willByDefault(...given: unknown[]): object {
      finish();
      requireCount('willByDefault', given, 1);
      if (hasAction) refuse('.willByDefault() cannot appear more than once in an onCall.');
      const action = toDefaultAction('willByDefault', given[0]);
      hasAction = true;
      addFor(owner, method.defaults, { owner, location, pattern, action, clearedBy: [] });
      if (verbosity(owner.scope) === 'info')
        inform(`${at(location)}onCall set a default for ${method.label}`);
      return clauses;
    },
  };
  return clauses;
}

const GRAMMAR: Grammar = { api: 'onCall', clauses: ['with', 'willByDefault'], begin };

/** States what a call does, without requiring it: `onCall(mock).method(matchers...).willByDefault(action)`. */
export function onCall<T extends object>(mock: T): OnCall<T> {
  return select(GRAMMAR, mock, onCall) as OnCall<T>;
}
