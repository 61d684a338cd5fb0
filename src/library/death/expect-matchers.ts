// `deathtest/expect`: the death assertions as matchers for the `expect` of vitest and jest.
import { printToString } from '../../common/print/print.js';
import type { Location } from '../../common/protocol/results.js';
import { AssertionFailure } from '../../common/record/failure.js';
import { currentScope, guest } from '../../common/record/scope.js';
import { callSites } from '../../common/record/stack.js';
import { isInstalled } from '../../system/loader/kinds.js';
import { nextTurn } from '../../system/node/originals.js';
import { subjectSource } from '../assert/source.js';
import { isMatcher, makeMatcher } from '../matchers/matcher.js';
import { assertDeath } from './assertions.js';
import { isRecord } from './options.js';
import { described, exitedWithCode, killedBySignal } from './predicates.js';
import type { DeathOptions, ExitPredicate, OutputPattern } from './types.js';

/** Such as `expect.stringContaining(...)`. */
export interface AsymmetricMatcher {
  asymmetricMatch(value: unknown): boolean;
}

/** An exit code, a signal's name, or a test of either. */
export type ExpectedStatus = number | string | ExitPredicate | AsymmetricMatcher;
export type ExpectedOutput = OutputPattern | AsymmetricMatcher;

export interface MatcherOptions extends Omit<DeathOptions, 'stderr' | 'stdout'> {
  stderr?: ExpectedOutput;
  stdout?: ExpectedOutput;
}

export interface DeathMatchers {
  /** The statement ends with that status, and its stderr holds `stderr`. */
  toExit(status: ExpectedStatus, stderr?: ExpectedOutput, options?: MatcherOptions): Promise<void>;
  toExit(status: ExpectedStatus, options: MatcherOptions): Promise<void>;
  /** The statement ends by a signal or a non-zero code, and its stderr holds `stderr`. */
  toDie(stderr?: ExpectedOutput, options?: MatcherOptions): Promise<void>;
  toDie(options: MatcherOptions): Promise<void>;
}

type Verdict = { pass: boolean; message(): string };
type Matcher = (this: { isNot?: boolean }, statement: unknown, ...args: unknown[]) => Promise<Verdict>;

const isAsymmetric = (value: unknown): value is AsymmetricMatcher =>
  typeof (value as AsymmetricMatcher | undefined)?.asymmetricMatch === 'function';

function describeAsymmetric(matcher: AsymmetricMatcher): string {
  const { sample, toAsymmetricMatcher } = matcher as { sample?: unknown; toAsymmetricMatcher?(): string };
  if (toAsymmetricMatcher) return toAsymmetricMatcher.call(matcher);
  return sample === undefined ? printToString(matcher) : `${matcher} ${printToString(sample)}`;
}

function toPattern(output: unknown): unknown {
  if (!isAsymmetric(output)) return output;
  return makeMatcher({
    judge: (text) => output.asymmetricMatch(text) === true,
    describe: () => `matches ${describeAsymmetric(output)}`,
  });
}

function toPredicate(status: unknown): unknown {
  if (typeof status === 'number') return exitedWithCode(status);
  if (typeof status === 'string') return killedBySignal(status);
  if (typeof status === 'function') return status;
  if (!isAsymmetric(status))
    throw new TypeError(`toExit takes an exit code or a signal's name first, not ${printToString(status)}.`);
  return described(describeAsymmetric(status), ({ code, signal }) => status.asymmetricMatch(signal ?? code));
}

/** From what follows the status to the last argument of our own assertions, if there is one. */
function toLastArgument(label: string, given: unknown[]): unknown[] {
  if (given.length > 2 || (given.length === 2 && !isRecord(given[1])))
    throw new TypeError(`${label} takes only options after the output, such as { timeout, message }.`);
  if (given.length === 2 && 'stderr' in (given[1] as object))
    throw new TypeError(`${label} was given stderr twice. Leave it out of the options.`);
  const last = given.length === 2 ? { ...(given[1] as object), stderr: given[0] } : toPattern(given[0]);
  if (!isRecord(last) || isMatcher(last)) return given.length === 0 ? [] : [last];
  const converted = Object.entries(last).map(([name, value]) => [name, toPattern(value)]);
  return [Object.fromEntries(converted)];
}

function check(label: string, name: 'exit' | 'death', args: unknown[]): Promise<Verdict> {
  // The runner's own frames lie between ours and the test's.
  const sites = callSites(40).filter((site) => !isInstalled(site.getFileName() ?? ''));
  const findSources = (location: Location): string[] => subjectSource(location, label);
  let isSettled = false;
  const work = assertDeath({ name, fatal: true, args, label, sites, findSources }).finally(() => {
    isSettled = true;
  });
  // The runner always takes our promise, and so hides whether the test has awaited it. If not, the runner's own promise
  // goes unhandled, and it has to hear of that while it still listens.
  if (!currentScope()) guest.holdTest(() => isSettled || work.finally(nextTurn));
  return work.then(
    () => ({ pass: true, message: () => '' }),
    (error: unknown) => {
      if (!(error instanceof AssertionFailure)) throw error;
      return { pass: false, message: () => error.message };
    },
  );
}

function refuseNegation(label: string, isNot: boolean | undefined): void {
  if (!isNot) return;
  throw new TypeError(
    `.not.${label} is refused, since it would also pass when the statement throws, hangs or cannot start. ` +
      'Say how it should end, as in toExit(0), or just call it.',
  );
}

/** For `expect.extend`. */
export const deathMatchers: Record<keyof DeathMatchers, Matcher> = {
  toExit(statement, status, ...rest) {
    refuseNegation('toExit', this.isNot);
    return check('toExit', 'exit', [statement, toPredicate(status), ...toLastArgument('toExit', rest)]);
  },
  toDie(statement, ...rest) {
    refuseNegation('toDie', this.isNot);
    return check('toDie', 'death', [statement, ...toLastArgument('toDie', rest)]);
  },
};
