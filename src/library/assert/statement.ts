import { types } from 'node:util';
import { type Call, type Complaint, type Sources, wrongArgument } from './call.js';

const { isGeneratorFunction } = types;
const { apply } = Reflect;
const functionToString = Function.prototype.toString;

/** Calling a class always throws, and calling a generator function runs none of it. */
export function checkStatement(call: Call, statement: unknown, wanted = 'a function'): Complaint | undefined {
  if (typeof statement !== 'function') {
    return wrongArgument(call, `${wanted} first`, statement, 'Wrap the code in () => ...');
  }
  if (isGeneratorFunction(statement)) {
    return wrongArgument(call, `${wanted} first`, statement, 'Calling a generator function runs none of it.');
  }
  if (statement.prototype && /^class\b/.test(apply(functionToString, statement, []))) {
    return wrongArgument(call, `${wanted} first`, statement, 'To construct it, write () => new ...');
  }
  return undefined;
}

/** The first argument as the subject of a sentence: `() => parse(text)` reads as `parse(text)`. */
export function subjectOf(sources: Sources, fallback = 'the function'): string {
  return sources[0]?.replace(/^(?:async\s*)?\(\)\s*=>\s*/, '') ?? fallback;
}
