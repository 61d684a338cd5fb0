// The part that `expectCall` and `onCall` share: from the mock to a method and its matchers.

import type { Location } from '../../common/protocol/results.js';
import { callerLocation } from '../../common/record/stack.js';
import { badArgument } from '../matchers/factory.js';
import { CallPattern } from './call-pattern.js';
import { currentOwner } from './lifetime.js';
import type { Access, AnyFunction, Draft, Key, Method, Mock, Owner } from './model.js';
import { addFor } from './owner.js';
import { handleOf } from './registry.js';

export interface Selection {
  owner: Owner;
  method: Method;
  pattern: CallPattern;
  location: Location | undefined;
}

export interface Grammar {
  api: string;
  clauses: readonly string[];
  /** Throws if the owner may not do this. */
  admit?(owner: Owner): void;
  /** Gives the object that has the clauses. */
  begin(selection: Selection): object;
}

/** Fails the test unless the function that it returns is called. */
export function draft(owner: Owner, entry: Draft): () => void {
  owner.drafts.add(entry);
  return () => owner.drafts.delete(entry);
}

function enlist(grammar: Grammar, mock: Mock): Owner {
  const owner = currentOwner();
  grammar.admit?.(owner);
  if (!mock.users.includes(owner)) addFor(owner, mock.users, owner);
  return owner;
}

type Start = (find: () => Method, matchers: unknown[] | undefined) => object;

/** Takes matchers. A clause straight after it, with no call, stands for any arguments. */
function matcherTaker(grammar: Grammar, start: Start, find: () => Method): AnyFunction {
  const taker = (...matchers: unknown[]): object => start(find, matchers);
  for (const name of grammar.clauses) {
    const clause = (...args: unknown[]): unknown =>
      ((start(find, undefined) as Record<string, AnyFunction>)[name] as AnyFunction)(...args);
    Object.assign(taker, { [name]: clause });
  }
  return taker;
}

export function select(grammar: Grammar, value: unknown, called: AnyFunction): unknown {
  const handle = handleOf(grammar.api, value);
  const { mock } = handle;
  let firstPlace = callerLocation(called);
  const example = `${grammar.api}(${'method' in handle ? 'fn)' : 'mock).method'}(matchers...)`;
  const complaint = `This ${grammar.api} is unfinished, so it does nothing. Write ${example}.`;
  const finish = draft(enlist(grammar, mock), { mock, location: firstPlace, complaint });

  const start: Start = (find, matchers) => {
    finish();
    // The result of `expectCall(mock)` may be kept, and used on other lines.
    const location = firstPlace ?? callerLocation();
    firstPlace = undefined;
    const owner = enlist(grammar, mock);
    return grammar.begin({ owner, method: find(), pattern: new CallPattern(matchers), location });
  };
  if ('method' in handle) return matcherTaker(grammar, start, () => handle.method);

  const memberSelector = (key: Key): object => {
    const finder = (access: Access) => (): Method => handle.member(key, access);
    return Object.assign(matcherTaker(grammar, start, finder('call')), {
      get: () => start(finder('get'), []),
      set: (...matchers: unknown[]) => {
        if (matchers.length !== 1) throw badArgument('set', 'one matcher, for the new value', matchers);
        return start(finder('set'), matchers);
      },
    });
  };
  return new Proxy({}, { get: (_, key) => memberSelector(key) });
}
