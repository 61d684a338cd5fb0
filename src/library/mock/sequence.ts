import { AsyncLocalStorage } from 'node:async_hooks';
import { mustBeAwaited } from '../../common/record/awaited.js';
import { isPromise } from '../matchers/equality.js';
import { requireFunction } from '../matchers/factory.js';
import { cite } from './messages.js';
import type { Expectation } from './model.js';
import { addFor, appliesTo } from './owner.js';

export function addPrerequisite(expectation: Expectation, prerequisite: Expectation): void {
  let circular = prerequisite === expectation;
  if (expectation.hasFollowers) {
    prerequisite.walkPrerequisites((earlier) => {
      circular ||= earlier === expectation;
      return !circular;
    });
  }
  if (circular) throw new Error(`${cite(expectation)} would have to come after itself.`);
  prerequisite.hasFollowers = true;
  expectation.prerequisites.push(prerequisite);
}

/** For each sequence, its last expectation by each owner, since tests may share one that was made at load. */
const tails = new WeakMap<object, { last: Expectation }[]>();

/** An order that expectations join with their `inSequence` clause. */
export class Sequence {
  declare private readonly brand: undefined;

  constructor() {
    tails.set(this, []);
  }
}

export function sequence(): Sequence {
  return new Sequence();
}

export function join(sequence: Sequence, expectation: Expectation): void {
  const { owner } = expectation;
  const ends = tails.get(sequence) ?? [];
  const tail = ends.findLast(({ last }) => !last.owner.verified && appliesTo(last.owner, owner.scope));
  if (tail && tail.last !== expectation) addPrerequisite(expectation, tail.last);
  if (tail?.last.owner === owner) tail.last = expectation;
  else addFor(owner, ends, { last: expectation });
}

interface Block {
  readonly sequence: Sequence;
  /** How many nested `inSequence` calls are running. A timer that one of them set may outlast them. */
  depth: number;
}

let blocks: AsyncLocalStorage<Block> | undefined;
let running = 0;

function openBlock(): Block | undefined {
  const block = running > 0 ? blocks?.getStore() : undefined;
  return block?.depth ? block : undefined;
}

export function implicitSequence(): Sequence | undefined {
  return openBlock()?.sequence;
}

/** The expectations that `body` sets must be met in the order in which it sets them. */
export function inSequence<T>(body: () => T): T {
  requireFunction('inSequence', body);
  const block = openBlock() ?? { sequence: sequence(), depth: 0 };
  blocks ??= new AsyncLocalStorage();
  block.depth++;
  running++;
  const close = (): void => {
    block.depth--;
    // While enabled, it slows every promise on Node 20 and 22.
    if (--running === 0) blocks?.disable();
  };
  let result: T | undefined;
  try {
    result = blocks.run(block, body);
  } finally {
    if (!isPromise(result)) close();
  }
  return isPromise(result) ? (mustBeAwaited('inSequence', result.finally(close)) as T) : result;
}
