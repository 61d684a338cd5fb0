// Mocks, their methods, their expectations and who owns those. Each refers to the others, so they share a file.
import type { Location } from '../../common/protocol/results.js';
import type { Scope } from '../../common/record/scope.js';
import type { CallPattern } from './call-pattern.js';
import { type Cardinality, exactly } from './cardinality.js';

// biome-ignore lint/suspicious/noExplicitAny: the one type that every function fits, and that fits every use
export type AnyFunction = (...args: any[]) => any;

export type Strictness = 'nice' | 'naggy' | 'strict';
export type Access = 'call' | 'get' | 'set';
export type Key = string | symbol;

export interface Mock {
  readonly name: string | undefined;
  readonly strictness: Strictness;
  readonly defaultAction: AnyFunction | undefined;
  /** The test that made it, if one did. */
  readonly maker: Owner | undefined;
  readonly methods: Method[];
  /** The owners that have set an expectation or a default on it. */
  readonly users: Owner[];
  /** The owners that have called `allowLeak` on it. */
  readonly leakedBy: Owner[];
  /** The owners of the calls that broke a rule since it was last verified. */
  readonly violators: Owner[];
  /** Violations that were thrown outside the runner, where the code under test may have caught them. */
  readonly thrown: string[];
}

/** A mock function, or a method, getter or setter of a mock object. */
export interface Method {
  readonly mock: Mock;
  readonly label: string;
  readonly access: Access;
  readonly real: AnyFunction | undefined;
  /** Oldest first, as are `defaults`. */
  readonly expectations: Expectation[];
  readonly defaults: Default[];
  /** Set if `original`, the prototype or the delegate, lacks the name. Any other use of it shows that it is meant. */
  unknown: { name: string; original: object } | undefined;
}

/** What an `onCall` sets. */
export interface Default {
  readonly owner: Owner;
  readonly location: Location | undefined;
  readonly pattern: CallPattern;
  readonly action: AnyFunction;
  /** A test's `verifyAndClear` hides a suite's default from that test alone, as it would in a forked copy. */
  readonly clearedBy: Owner[];
}

export interface Call {
  readonly method: Method;
  readonly caller: Scope | undefined;
  readonly self: unknown;
  readonly args: unknown[];
}

/** What stands behind a value that the user holds. */
export type Handle =
  | { readonly mock: Mock; readonly method: Method }
  | { readonly mock: Mock; readonly member: (key: Key, access: Access) => Method };

/** An `expectCall` or `onCall` that has been started, and does nothing until it is finished. */
export interface Draft {
  readonly mock: Mock;
  readonly location: Location | undefined;
  readonly complaint: string;
}

/** What one test, hook or statement has done to mocks. Outside the runner, one owner has everything. */
export class Owner {
  readonly expectations = new Map<Mock, Expectation[]>();
  readonly drafts = new Set<Draft>();
  /** Run when its lifetime ends. */
  readonly undo: (() => void)[] = [];
  verified = false;
  ended = false;

  constructor(readonly scope: Scope | undefined) {}
}

let walks = 0;

/** What an `expectCall` sets, and the calls that it has had. */
export class Expectation {
  readonly prerequisites: Expectation[] = [];
  readonly onceActions: AnyFunction[] = [];
  repeatedAction: AnyFunction | undefined;
  cardinality: Cardinality = exactly(1);
  cardinalityIsInferred = true;
  retiresOnSaturation = false;
  actionsAreChecked = false;
  count = 0;
  hadExcessCall = false;
  hasFollowers = false;
  retired = false;
  private lastWalk = 0;

  constructor(
    readonly method: Method,
    readonly owner: Owner,
    readonly location: Location | undefined,
    readonly pattern: CallPattern,
  ) {}

  get satisfied(): boolean {
    return this.cardinality.isSatisfiedBy(this.count);
  }

  get saturated(): boolean {
    return this.cardinality.isSaturatedBy(this.count);
  }

  /** It needs no call, and sets a limit to them. */
  get onlyForbids(): boolean {
    return this.cardinality.isSatisfiedBy(0) && this.cardinality.isSaturatedBy(Number.MAX_SAFE_INTEGER);
  }

  /** Visits each prerequisite once, and goes on to its own if `visit` returns true. */
  walkPrerequisites(visit: (prerequisite: Expectation) => boolean): void {
    const walk = ++walks;
    const pending: Expectation[] = [this];
    for (let next = pending.pop(); next; next = pending.pop()) {
      for (const prerequisite of next.prerequisites) {
        if (prerequisite.lastWalk === walk) continue;
        prerequisite.lastWalk = walk;
        if (visit(prerequisite)) pending.push(prerequisite);
      }
    }
  }

  /** The nearest prerequisites that are not satisfied. */
  blockers(): Expectation[] {
    const found: Expectation[] = [];
    this.walkPrerequisites((prerequisite) => {
      // Nothing retires until all that comes before it is satisfied, and retired too.
      if (prerequisite.satisfied) return !prerequisite.retired;
      found.push(prerequisite);
      return false;
    });
    return found;
  }

  accepts(args: unknown[]): boolean {
    if (this.retired || (this.prerequisites.length > 0 && this.blockers().length > 0)) return false;
    return this.pattern.matches(args);
  }

  /** False if the call is one too many. */
  countCall(): boolean {
    const isExcess = this.saturated;
    this.count++;
    this.hadExcessCall ||= isExcess;
    if (isExcess) return false;
    if (this.prerequisites.length > 0) this.walkPrerequisites(retire);
    if (this.retiresOnSaturation && this.saturated) this.retired = true;
    return true;
  }
}

function retire(expectation: Expectation): boolean {
  const wasActive = !expectation.retired;
  expectation.retired = true;
  return wasActive;
}
