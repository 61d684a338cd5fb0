import { isUnderOurRunner } from '../../common/protocol/process-kind.js';
import { currentScope, type Scope } from '../../common/record/scope.js';
import { Owner } from './model.js';
import { verifyAtEnd, warnOfUnverified } from './verify.js';

const owners = new WeakMap<Scope, Owner>();
let outside: Owner | undefined;

function makeOwner(scope: Scope): Owner {
  const owner = new Owner(scope);
  owners.set(scope, owner);
  if (scope.ended) {
    owner.verified = true;
    owner.ended = true;
  }
  scope.atEnd(() => verifyAtEnd(owner, scope));
  scope.atLifetimeEnd(() => {
    owner.ended = true;
    for (const undo of owner.undo.splice(0).reverse()) undo();
  });
  return owner;
}

function makeOutsideOwner(): Owner {
  const owner = new Owner(undefined);
  // Under jest this is the file's stand-in, since the real process would gather a listener for each file.
  if (!isUnderOurRunner()) globalThis.process.on('exit', () => warnOfUnverified(owner));
  return owner;
}

export function ownerOf(scope: Scope | undefined): Owner {
  if (scope) return owners.get(scope) ?? makeOwner(scope);
  outside ??= makeOutsideOwner();
  return outside;
}

export function currentOwner(): Owner {
  return ownerOf(currentScope());
}
