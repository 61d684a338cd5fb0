export { printToString } from '../../common/print/print.js';
export { addPrinter } from '../../common/print/printers.js';
export type { Matcher } from '../matchers/matcher.js';
export type { AssertionResult } from '../matchers/verdict.js';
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
