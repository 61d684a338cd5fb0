// Reads an object's #private fields. JavaScript has no way to, but V8's inspector does, and answers at once when it is
// asked from the same thread.
import type { Runtime, Session } from 'node:inspector';

const { getBuiltinModule } = process;
const { defineProperty, deleteProperty } = Reflect;
const EXCHANGE = 'deathtest: private fields';
const objectGroup = EXCHANGE;

export interface PrivateFields {
  /** A class and its subclass may each have a field of the same name. */
  names: string[];
  values: unknown[];
}

interface Properties {
  privateProperties?: { name: string; value?: Runtime.RemoteObject }[];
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
  return ask<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression, objectGroup }).result.objectId;
}

function readThroughInspector(): PrivateFields {
  const { privateProperties = [] } = ask<Properties>('Runtime.getProperties', {
    objectId: idOf('.object'),
    ownProperties: true,
    nonIndexedPropertiesOnly: true,
  });
  const names: string[] = [];
  const given: Runtime.CallArgument[] = [];
  for (let index = 0; index < privateProperties.length; index++) {
    const { name, value: remote } = privateProperties[index] as {
      name: string;
      value?: Runtime.RemoteObject;
    };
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
export function readPrivateFields(object: object): PrivateFields | undefined {
  try {
    session ??= new (getBuiltinModule('node:inspector').Session)();
    session.connect();
  } catch {
    return undefined;
  }
  exchange.object = object;
  defineProperty(globalThis, EXCHANGE, { value: exchange, configurable: true });
  try {
    return readThroughInspector();
  } catch {
    return undefined;
  } finally {
    deleteProperty(globalThis, EXCHANGE);
    exchange.object = undefined;
    exchange.values = [];
    session.disconnect();
  }
}
