import { asActionFactories } from './action-input.js';
import * as actions from './actions.js';
import * as argumentActions from './argument-actions.js';
import * as compositeActions from './composite-actions.js';

export { anyNumber, atLeast, atMost, between, type Cardinality, exactly } from './cardinality.js';
export { expectCall } from './expect-call.js';
export { mock } from './mock.js';
export { onCall } from './on-call.js';
export type { MockOptions, ObjectMockOptions } from './options.js';
export { inSequence, type Sequence, sequence } from './sequence.js';
export type { Action, Expectation } from './types.js';
export { allowLeak, verifyAndClear, verifyAndClearExpectations } from './verification.js';

export const {
  returns,
  returnArg,
  returnNew,
  returnRoundRobin,
  throws,
  resolves,
  rejects,
  invoke,
  invokeWithoutArgs,
  assign,
} = asActionFactories(actions);
export const { invokeArgument, saveArg, setArgField, setArrayArgument } = asActionFactories(argumentActions);
export const { doAll, doDefault, callReal, ignoreResult, withArg, withArgs, withoutArgs } =
  asActionFactories(compositeActions);
