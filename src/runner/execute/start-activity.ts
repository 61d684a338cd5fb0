import type { Subject } from '../../common/protocol/journal.js';
import type { SelectedTest } from '../define/describe-tests.js';
import type { Suite } from '../define/tree.js';
import { Activity } from './activity.js';
import { makeCurrent } from './current-activity.js';
import type { JobContext } from './job-context.js';
import { createStatementHost } from './statement-host.js';

/** From now on, assertions and stray errors are recorded for this activity. */
export function startActivity(
  context: JobContext,
  subject: Subject,
  suite: Suite,
  test?: SelectedTest,
): Activity {
  return makeCurrent(new Activity(context, subject, suite, test, createStatementHost));
}

function hasAfterAll(suite: Suite | undefined): true | undefined {
  return suite && (suite.hooks.afterAll.length > 0 || hasAfterAll(suite.parent));
}

/** `alone`: the process runs no other test. `ownOutput`: the file that it prints to, if not the job's. */
export function startTest(
  context: JobContext,
  test: SelectedTest,
  alone: boolean,
  ownOutput?: string,
): Activity {
  const { parent } = test.node;
  const subject: Subject = {
    kind: 'test',
    id: test.info.id,
    alone,
    ownOutput,
    hasAfterAll: hasAfterAll(parent),
  };
  return startActivity(context, subject, parent, test);
}
