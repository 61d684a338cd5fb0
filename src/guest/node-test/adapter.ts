import { NODE_TEST_FILES, NODE_TEST_SCHEDULER } from '../../system/node/test-runner/shapes.js';
import type { Runner } from '../runner.js';

export const nodeTest: Runner = { files: NODE_TEST_FILES, scheduler: NODE_TEST_SCHEDULER };
