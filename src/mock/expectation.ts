import type { Location } from '../protocol/results.js';
import type { CallPattern } from './call-pattern.js';
import { type Cardinality, exactly } from './cardinality.js';
import type { AnyFunction, Method } from './model.js';
import type { Owner } from './owner.js';

let walks = 0;

/** What an `expectCall` sets, and the calls that it has had. */
export class Expectation {
  readonly method: Method;
  readonly owner: Owner;
  readonly location: Location | undefined;
  readonly pattern: CallPattern;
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

  constructor(method: Method, owner: Owner, location: Location | undefined, pattern: CallPattern) {
    this.method = method;
    this.owner = owner;
    this.location = location;
    this.pattern = pattern;
  }

  get satisfied(): boolean {
    return this.cardinality.isSatisfiedBy(this.count);
  }

  get saturated(): boolean {
    return this.cardinality.isSaturatedBy(this.count);
  }

  get overSaturated(): boolean {
    return this.saturated && !this.satisfied;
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
