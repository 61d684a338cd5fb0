import { currentOwner } from './lifetime.js';
import { addFor } from './owner.js';
import { handleOf } from './registry.js';
import { clearDefaults, verifyNow } from './verify.js';

/** Verifies the expectations on a mock now, and removes them. Returns whether all was well. */
export function verifyAndClearExpectations(mock: object): boolean {
  return verifyNow(handleOf('verifyAndClearExpectations', mock).mock, currentOwner());
}

/** Like `verifyAndClearExpectations`, and removes the `onCall` defaults too. */
export function verifyAndClear(mock: object): boolean {
  const handle = handleOf('verifyAndClear', mock);
  clearDefaults(handle.mock, currentOwner());
  return verifyNow(handle.mock, currentOwner());
}

/** Spares a mock the verification at the end of the test. A call that breaks a rule still fails. */
export function allowLeak(mock: object): void {
  const owner = currentOwner();
  addFor(owner, handleOf('allowLeak', mock).mock.leakedBy, owner);
}
