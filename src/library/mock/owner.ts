// Which test's expectations a call is held against.

import { currentScope, type Scope } from '../../common/record/scope.js';
import type { Mock, Owner } from './model.js';

/** The test that `scope` is, or is a death statement of. */
export function testOf(scope: Scope | undefined): Scope | undefined {
  let current = scope;
  while (current?.kind === 'statement') current = current.parent;
  return current?.kind === 'test' ? current : undefined;
}

/**
 * Whether what `owner` has set applies to a call from `caller`. Concurrent tests that share a process must
 * not see each other's. A call that cannot be traced to one test sees it all, so that none goes unchecked.
 */
export function appliesTo(owner: Owner, caller: Scope | undefined): boolean {
  if (owner.ended) return false;
  if (owner.scope === caller || owner.scope?.kind !== 'test') return true;
  const test = testOf(caller);
  return test === undefined || test === owner.scope;
}

export function anyAppliesTo(owners: readonly Owner[], caller: Scope | undefined): boolean {
  for (let index = 0; index < owners.length; index++) {
    if (appliesTo(owners[index] as Owner, caller)) return true;
  }
  return false;
}

/**
 * Whose call this is. A mock that a test made stays that test's when a queue or a connection that it shares
 * with a concurrent test makes the call, unless that other test has set up the mock as well.
 */
export function callerOf(mock: Mock): Scope | undefined {
  const scope = currentScope();
  const { maker } = mock;
  if (maker === undefined || maker.scope === scope || maker.ended || scope?.kind === 'statement')
    return scope;
  return mock.users.some((user) => user.scope === scope) ? scope : maker.scope;
}

/** Lists `item` for as long as `owner` lasts. */
export function addFor<T>(owner: Owner, list: T[], item: T): void {
  list.push(item);
  if (owner.scope) owner.undo.push(() => remove(list, item));
}

export function remove<T>(list: T[], item: T): void {
  const index = list.lastIndexOf(item);
  if (index !== -1) list.splice(index, 1);
}
