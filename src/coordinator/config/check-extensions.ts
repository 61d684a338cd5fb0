// Environments and listeners. A misspelt method of either would never be called, and nobody would notice.

import { didYouMean, editDistance } from '../../common/input/nearest.js';
import {
  arrayOf,
  BOOLEAN,
  converted,
  FUNCTION,
  fields,
  OBJECT,
  optional,
  type Shape,
  shape,
  WrongShape,
} from '../../common/input/shapes.js';
import { UsageError } from '../../common/input/usage-error.js';
import type { Environment } from '../../common/protocol/settings.js';
import type { Listener } from './listener.js';
import { configNumber, parseTimeout } from './values.js';

const LISTENER_KEYS: Record<keyof Listener, Shape<unknown>> = {
  replacesDefaultOutput: BOOLEAN,
  onTestProgramStart: FUNCTION,
  onTestIterationStart: FUNCTION,
  onEnvironmentsSetUpStart: FUNCTION,
  onEnvironmentsSetUpEnd: FUNCTION,
  onFilePlanned: FUNCTION,
  onTestSuiteStart: FUNCTION,
  onTestStart: FUNCTION,
  onTestDisabled: FUNCTION,
  onTestPartResult: FUNCTION,
  onTestEnd: FUNCTION,
  onTestSuiteEnd: FUNCTION,
  onEnvironmentsTearDownStart: FUNCTION,
  onEnvironmentsTearDownEnd: FUNCTION,
  onTestIterationEnd: FUNCTION,
  onTestProgramEnd: FUNCTION,
  onNotice: FUNCTION,
};

export function unknownKey(key: string, name: string, known: readonly string[]): UsageError {
  return new UsageError(`${key} has the unknown key ${JSON.stringify(name)}.${didYouMean(name, known)}`);
}

export const checkObject = converted(OBJECT, (value, key) => {
  if (value instanceof Promise) throw new WrongShape(key, 'an object (await the promise)', value);
  return value;
});

const ENVIRONMENT = fields({
  name: shape('a string that is not empty', (value) => typeof value === 'string' && value !== ''),
  setUp: optional(FUNCTION),
  tearDown: optional(FUNCTION),
  timeout: optional(configNumber(parseTimeout)),
});

export const checkEnvironments: Shape<Environment[]> = (value, key) => {
  const environments = arrayOf(checkEnvironment)(value, key);
  for (const [index, { name }] of environments.entries()) {
    const first = environments.findIndex((other) => other.name === name);
    if (first === index) continue;
    throw new UsageError(
      `${key}[${first}] and ${key}[${index}] are both named ${JSON.stringify(name)}. Give each its own name.`,
    );
  }
  return environments;
};

function checkEnvironment(value: unknown, key: string): Environment {
  const environment = checkObject(value, key);
  const known = ['name', 'setUp', 'tearDown', 'timeout'];
  // An instance of a class has fields and methods of its own.
  const isInstance = prototypesOf(environment).length > 0;
  for (const name of otherKeys(environment, known)) {
    if (!isInstance || isNearMiss(name, known, 1)) throw unknownKey(key, name, known);
  }
  ENVIRONMENT(environment, key);
  return value as Environment;
}

export const checkListener: Shape<Listener> = (value, key) => {
  const listener = checkObject(value, key);
  const known = Object.keys(LISTENER_KEYS);
  for (const name of otherKeys(listener, known)) {
    const looksLikeEvent =
      /^on(Test|Suite|Environment|Run|File)/i.test(name) && typeof listener[name] === 'function';
    if (looksLikeEvent || isNearMiss(name, known, 2)) throw unknownKey(key, name, known);
  }
  for (const [name, check] of Object.entries(LISTENER_KEYS))
    optional(check)(listener[name], `${key}.${name}`);
  return listener;
};

function prototypesOf(object: object): object[] {
  const prototype: object | null = Object.getPrototypeOf(object);
  return prototype === null || prototype === Object.prototype ? [] : [prototype, ...prototypesOf(prototype)];
}

function otherKeys(object: object, known: string[]): string[] {
  return [object, ...prototypesOf(object)]
    .flatMap(Object.getOwnPropertyNames)
    .filter((name) => !known.includes(name));
}

/** A miss starts like its target: `notice` and `_setUp` are names in their own right. */
function isNearMiss(name: string, known: string[], maxEdits: number): boolean {
  const lowered = name.toLowerCase();
  return known.some((key) => key !== 'name' && key[0] === lowered[0] && editDistance(name, key) <= maxEdits);
}
