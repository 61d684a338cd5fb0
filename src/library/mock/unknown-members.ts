// A mock takes any name for a method, since an abstract method or a field leaves no trace on a prototype. So an
// expectation that forbids calls to a misspelt name would always hold.

import { editDistance, nearest } from '../../common/input/nearest.js';
import { isRootPrototype } from '../matchers/realms.js';
import { cite } from './messages.js';
import type { Expectation } from './model.js';

/** Two letters that have changed places count as two edits. */
const EDITS_IN_A_MISSPELLING = 2;

function chainOf(original: object): object[] {
  const chain: object[] = [];
  for (let at = original; at && !isRootPrototype(at); at = Object.getPrototypeOf(at)) chain.push(at);
  return chain;
}

export function namesOf(object: object): string[] {
  return chainOf(object).flatMap((at) => Object.getOwnPropertyNames(at));
}

/** `isCertain` if the name is close to one that the class does have. */
export function doubtAbout(expectation: Expectation): { message: string; isCertain: boolean } | undefined {
  const { name, original } = expectation.method.unknown ?? {};
  if (!name || !original || !expectation.onlyForbids) return undefined;
  const wordsInSource = chainOf(original).flatMap((at) =>
    Object.values(Object.getOwnPropertyDescriptors(at)).flatMap(({ value }) =>
      typeof value === 'function'
        ? Function.prototype.toString.call(value).split(/[^\p{ID_Continue}$]+/u)
        : [],
    ),
  );
  if (wordsInSource.includes(name)) return undefined;
  const names = namesOf(original);
  const meant = names.length > 0 ? nearest(name, names) : undefined;
  const limit = Math.min(EDITS_IN_A_MISSPELLING, name.length >> 1);
  const isCertain = meant !== undefined && editDistance(name, meant) <= limit;
  const advice = `If it is abstract, name it in an onCall too.`;
  const message = `${cite(expectation)} could never fail: there is no such method. ${isCertain ? `Did you mean ${meant}? ` : ''}${advice}`;
  return { message, isCertain };
}
