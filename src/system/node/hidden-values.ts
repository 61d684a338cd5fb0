// Reads what a class or a closure keeps to itself. JavaScript has no way to, but V8's inspector does, and answers at once when it is
// asked from the same thread.
import type { Runtime, Session } from 'node:inspector';
import { nodeGlobal } from './realm.js';

const { getBuiltinModule } = process;
const { defineProperty, deleteProperty } = Reflect;
const EXCHANGE = 'deathtest: private fields';

export interface NamedValues {
  /** A class and its subclass may each have a field of the same name. */
  names: string[];
  values: unknown[];
}

interface Property {
  name: string;
  value?: Runtime.RemoteObject;
}

interface Properties {
  result: Property[];
  privateProperties?: Property[];
  internalProperties?: Property[];
}

/** The inspector knows objects only by ids of its own, so real ones pass to and fro through this. */
const exchange = { object: undefined as unknown, values: [] as unknown[] };
let session: Session | undefined;

function ask<Answer>(method: string, parameters: object): Answer {
  let answer: unknown;
  let failure: unknown;
  (session as Session).post(method, parameters, (error, result) => {
    failure = error;
    answer = result;
  });
  if (answer === undefined) throw failure;
  return answer as Answer;
}

function idOf(member: string): string | undefined {
  const expression = `this['${EXCHANGE}']${member}`;
  return ask<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression }).result.objectId;
}

const propertiesOf = (objectId: string | undefined, nonIndexedPropertiesOnly = false): Properties =>
  ask('Runtime.getProperties', { objectId, ownProperties: true, nonIndexedPropertiesOnly });

function toRealValues(properties: Property[]): NamedValues {
  const names: string[] = [];
  const given: Runtime.CallArgument[] = [];
  for (let index = 0; index < properties.length; index++) {
    const { name, value: remote } = properties[index] as Property;
    // An accessor has no value, and no state of its own.
    if (!remote) continue;
    const { objectId, unserializableValue, value } = remote;
    names[names.length] = name;
    given[given.length] = { objectId, unserializableValue, value };
  }
  const functionDeclaration = 'function (...values) { this.values = values; }';
  ask('Runtime.callFunctionOn', { objectId: idOf(''), functionDeclaration, arguments: given });
  return { names, values: exchange.values };
}

/** Undefined where Node has no inspector, or is not allowed to use it. */
function inspectWith<T>(object: object, read: (properties: Properties) => T): T | undefined {
  try {
    session ??= new (getBuiltinModule('node:inspector').Session)();
    session.connect();
  } catch {
    return undefined;
  }
  exchange.object = object;
  defineProperty(nodeGlobal, EXCHANGE, { value: exchange, configurable: true });
  try {
    return read(propertiesOf(idOf('.object'), true));
  } catch {
    return undefined;
  } finally {
    deleteProperty(nodeGlobal, EXCHANGE);
    exchange.object = undefined;
    exchange.values = [];
    session.disconnect();
  }
}

function inspect(object: object, choose: (properties: Properties) => Property[]): NamedValues | undefined {
  return inspectWith(object, (properties) => toRealValues(choose(properties)));
}

/** The inspector's id for the script that defines a function, or that a bound function leads to. */
export function readScriptId(code: object): string | undefined {
  return inspectWith(code, function read({ internalProperties = [] }): string | undefined {
    const internal = (wanted: string) => internalProperties.find(({ name }) => name === wanted)?.value;
    const target = internal('[[TargetFunction]]');
    return target
      ? read(propertiesOf(target.objectId, true))
      : internal('[[FunctionLocation]]')?.value?.scriptId;
  });
}

export function readPrivateFields(object: object): NamedValues | undefined {
  return inspect(object, ({ privateProperties = [] }) => privateProperties);
}

/** The variables that a function's code can see, innermost first. */
function readScopes(code: object, isWanted: (variable: Property) => boolean): NamedValues | undefined {
  return inspect(code, ({ internalProperties = [] }) =>
    propertiesOf(internalProperties.find(({ name }) => name === '[[Scopes]]')?.value?.objectId)
      .result.filter(({ value }) => value?.objectId && value.description !== 'Global')
      .flatMap(({ value }) => propertiesOf(value?.objectId).result)
      .filter(isWanted),
  );
}

export function readMapsInScope(Class: object): NamedValues | undefined {
  return readScopes(Class, ({ value }) => value?.subtype === 'weakmap' || value?.subtype === 'map');
}

export function readVariableInScope(code: object, wanted: string): unknown {
  return readScopes(code, ({ name }) => name === wanted)?.values[0];
}

export function hasVariableInScope(code: object, wanted: string): boolean {
  return readScopes(code, ({ name }) => name === wanted)?.names[0] === wanted;
}
