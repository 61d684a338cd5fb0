import { inspect } from 'node:util';
import { didYouMean } from '../../common/input/nearest.js';
import { signalName, signalNumbers } from '../../system/process/signals.js';
import type { ExitPredicate } from './types.js';

const descriptions = new WeakMap<object, string>();

export function described(description: string, predicate: ExitPredicate): ExitPredicate {
  descriptions.set(predicate, description);
  return predicate;
}

export const describePredicate = (predicate: ExitPredicate): string | undefined =>
  descriptions.get(predicate);

export const diesAbnormally: ExitPredicate = described(
  'a signal or a non-zero exit code',
  ({ code, signal }) => signal !== null || code !== 0,
);

export function exitedWithCode(code: number): ExitPredicate {
  if (!Number.isInteger(code) || code < 0 || (code > 255 && process.platform !== 'win32')) {
    throw new TypeError(`exitedWithCode takes a whole number from 0 to 255, not ${inspect(code)}.`);
  }
  return described(`exit code ${code}`, (status) => status.code === code);
}

export function toSignalNumber(signal: string | number, caller: string): number {
  const numbers = signalNumbers();
  if (Number.isInteger(signal) && (signal as number) > 0 && (signal as number) <= 64) return signal as number;
  if (typeof signal === 'string' && Object.hasOwn(numbers, signal)) return numbers[signal] as number;
  const advice = typeof signal === 'string' ? didYouMean(signal, Object.keys(numbers)) : '';
  throw new TypeError(`${caller} takes a signal's name or number, not ${inspect(signal)}.${advice}`);
}

export function killedBySignal(signal: string | number): ExitPredicate {
  const number = toSignalNumber(signal, 'killedBySignal');
  const name = signalName(number);
  return described(
    `the signal ${name}`,
    (status) => status.signal === name || signalNumbers()[status.signal ?? ''] === number,
  );
}
