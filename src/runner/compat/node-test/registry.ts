// Which of Node's suites and tests have a counterpart in our tree.

import type { Location } from '../../../common/protocol/results.js';
import { isRoot, type NodeTest } from '../../../system/node/test-runner/shapes.js';
import type { Suite, Test } from '../../define/tree.js';

export const counterparts = new Map<NodeTest, Suite | Test>();
/** Node's own are not mapped back to TypeScript. */
export const places = new WeakMap<NodeTest, Location | undefined>();

/** The file and its suites. What is defined in a running test is a subtest, which Node schedules itself. */
export const holdsScheduled = (test: NodeTest): boolean =>
  isRoot(test) || counterparts.get(test)?.kind === 'suite';

export const isScheduled = ({ parent }: NodeTest): boolean => parent !== null && holdsScheduled(parent);
