import { badArgument, requireCount } from '../matchers/factory.js';
import { toMatcher } from '../matchers/matcher.js';
import { toAction } from './action-input.js';
import { atLeast, exactly, toCardinality } from './cardinality.js';
import type { Expectation } from './model.js';
import { addPrerequisite, join, Sequence } from './sequence.js';

export const CLAUSES = [
  'with',
  'times',
  'inSequence',
  'after',
  'willOnce',
  'willRepeatedly',
  'retiresOnSaturation',
] as const;

type Clause = (typeof CLAUSES)[number];

const REPEATABLE: readonly Clause[] = ['inSequence', 'after', 'willOnce'];

/** What `expectCall(mock).method(...)` gives the user. */
export class ExpectationClauses {
  readonly #expectation: Expectation;
  #last: Clause | undefined;

  constructor(expectation: Expectation) {
    this.#expectation = expectation;
  }

  #enter(clause: Clause): Expectation {
    const last = this.#last;
    if (last === clause && !REPEATABLE.includes(clause)) {
      throw new Error(`.${clause}() cannot appear more than once in an expectCall.`);
    }
    if (last && CLAUSES.indexOf(last) > CLAUSES.indexOf(clause)) {
      throw new Error(`.${clause}() cannot come after .${last}(). The order is: ${CLAUSES.join(', ')}.`);
    }
    this.#last = clause;
    return this.#expectation;
  }

  with(...given: unknown[]): this {
    requireCount('with', given, 1);
    this.#enter('with').pattern.whole = toMatcher(given[0]);
    return this;
  }

  times(...given: unknown[]): this {
    requireCount('times', given, 1);
    const expectation = this.#enter('times');
    expectation.cardinality = toCardinality(given[0]);
    expectation.cardinalityIsInferred = false;
    return this;
  }

  inSequence(...sequences: unknown[]): this {
    requireCount('inSequence', sequences, 1, Infinity);
    const expectation = this.#enter('inSequence');
    for (const sequence of sequences) {
      if (!(sequence instanceof Sequence))
        throw badArgument('.inSequence', 'results of sequence()', sequence);
      join(sequence, expectation);
    }
    return this;
  }

  after(...given: unknown[]): this {
    requireCount('after', given, 1, Infinity);
    const expectation = this.#enter('after');
    const isCollection = (value: unknown): boolean =>
      typeof value === 'object' && Symbol.iterator in Object(value);
    for (const earlier of given.flatMap((value) =>
      isCollection(value) ? [...(value as unknown[])] : [value],
    )) {
      if (!(earlier instanceof ExpectationClauses)) {
        throw badArgument('after', 'results of expectCall(mock).method(...), or arrays of them', earlier);
      }
      addPrerequisite(expectation, earlier.#expectation);
    }
    return this;
  }

  willOnce(...given: unknown[]): this {
    requireCount('willOnce', given, 1);
    const expectation = this.#enter('willOnce');
    const count = expectation.onceActions.push(toAction('willOnce', given[0]));
    if (expectation.cardinalityIsInferred) expectation.cardinality = exactly(count);
    return this;
  }

  willRepeatedly(...given: unknown[]): this {
    requireCount('willRepeatedly', given, 1);
    const expectation = this.#enter('willRepeatedly');
    expectation.repeatedAction = toAction('willRepeatedly', given[0]);
    if (expectation.cardinalityIsInferred) expectation.cardinality = atLeast(expectation.onceActions.length);
    return this;
  }

  retiresOnSaturation(): this {
    this.#enter('retiresOnSaturation').retiresOnSaturation = true;
    return this;
  }
}
