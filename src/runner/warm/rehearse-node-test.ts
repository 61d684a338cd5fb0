// Node's code for one test takes several times as long on its first run as later. So a worker whose files use
// node:test runs a few tests of its own through it, for all the children to come.
import type { TestContext } from 'node:test';
import { TEST_CLASSES } from '../../system/node/probes/for-verdicts.js';
import { works } from '../../system/node/probes/part.js';
import { beginRehearsal, type Harness } from '../../system/node/test-runner/root.js';
import { compileEagerly } from '../../system/node/v8-flags.js';
import { completeDefinitions, forgetDefinitions } from '../compat/node-test/mirror.js';
import { rehearseDefinitions } from '../define/registry.js';
import { selectTests } from '../define/select.js';
import type { JobContext } from '../execute/job-context.js';
import { runTest } from '../execute/run-test.js';
import { startTest } from '../execute/start-activity.js';

/** V8 gives a function its feedback vector, a write that each fork would repeat, only after some calls. */
const ROUNDS = 12;

function define({ suite, test, beforeEach }: Harness): void {
  suite('Rehearsal', () => {
    beforeEach(() => {});
    test('asserts', (t: TestContext) => {
      t.plan(4);
      t.assert.equal(1, 1);
      t.assert.ok(true);
      t.assert.deepStrictEqual({ list: [1] }, { list: [1] });
      t.assert.throws(() => JSON.parse(''), { name: 'SyntaxError' });
    });
    test('mocks', async (t) => t.mock.method({ call() {} }, 'call')());
  });
}

/** `context` has nobody listening. */
export async function rehearseNodeTest(context: JobContext): Promise<void> {
  const rehearsal = works(TEST_CLASSES) && beginRehearsal();
  if (!rehearsal) return;
  const wasEager = compileEagerly(true);
  for (let round = 0; round < ROUNDS; round++) {
    const root = rehearseDefinitions(() => define(rehearsal.harness));
    await completeDefinitions();
    for (const test of selectTests(root, context.job).selected) await runTest(startTest(context, test, true));
  }
  forgetDefinitions();
  rehearsal.end();
  compileEagerly(wasEager);
}
