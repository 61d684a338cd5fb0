export type { Matcher } from '../matchers/matcher.js';
export type { AssertionResult } from '../matchers/verdict.js';
export { printToString } from '../print/print.js';
export { addPrinter } from '../print/printers.js';
export {
  addFailure,
  fail,
  hasFailure,
  hasFatalFailure,
  hasNonFatalFailure,
  staticAssertTypeEq,
  succeed,
  throwOnFailure,
  trace,
} from './explicit.js';
export { recordProperty } from './properties.js';
export type { Assertions, Expectations } from './types.js';
