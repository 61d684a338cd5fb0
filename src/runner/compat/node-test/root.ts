// Node makes its root when the first test or hook is defined, and puts listeners on the process then.
import { join } from 'node:path';
import type { NodeTest } from '../../../system/node/test-runner/shapes.js';
import { currentActivity } from '../../execute/current-activity.js';
import { offerStrayErrorsTo } from '../../execute/guards.js';
import { stopScheduling } from './registry.js';

type ErrorListener = (error: unknown) => void;

export interface Switch {
  enable(): void;
  disable(): void;
}

let root: NodeTest | undefined;
let isInUse = false;
let idleHooks: Switch[] = [];

export const usesNodeTest = (): boolean => isInUse;

/** After a worker's rehearsal. `hooks` follow every promise for node:test, which would slow other files down. */
export function setRootAside(hooks: Switch[]): void {
  isInUse = false;
  idleHooks = hooks;
  for (const hook of hooks) hook.disable();
  delete process.env.NODE_TEST_WORKER_ID;
  if (root) root.subtests = [];
}

/** If a later Node hides it better, both its listener and ours hear an error, and the test still fails. */
function takeListener(event: string): ErrorListener | undefined {
  const listeners = (process as NodeJS.EventEmitter).listeners(event) as ErrorListener[];
  const found = listeners.find((listener) => `${listener}`.includes('rootTest.diagnostic'));
  if (found) process.off(event, found);
  return found;
}

/** Node knows which subtest an error comes from, and fails that one. Where it knows none, it only writes a remark. */
function isClaimedBy(listener: ErrorListener, error: unknown, remarker: NodeTest): boolean {
  const { exitCode } = process;
  let isClaimed = true;
  remarker.diagnostic = () => {
    isClaimed = false;
  };
  try {
    listener(error);
  } catch {
    isClaimed = false;
  }
  Reflect.deleteProperty(remarker, 'diagnostic');
  process.exitCode = exitCode;
  return isClaimed;
}

export function takeOverRoot(found: NodeTest): void {
  const job = currentActivity()?.context.job;
  // Snapshots are found by it. A preload module makes the root before the file is known.
  if (job) found.entryFile = join(job.settings.root, job.file);
  isInUse = true;
  for (const hook of idleHooks.splice(0)) hook.enable();
  // The context's `workerId` reads it, in the versions that have one.
  if (job) process.env.NODE_TEST_WORKER_ID = `${job.workerId}`;
  if (root === found) return;
  root = found;
  stopScheduling(found);
  found.reporter.unpipe().removeAllListeners('test:fail');
  process.off('beforeExit', found.harness.teardown);
  const listeners = {
    uncaughtException: takeListener('uncaughtException'),
    unhandledRejection: takeListener('unhandledRejection'),
  };
  offerStrayErrorsTo(
    (event, error) => listeners[event] !== undefined && isClaimedBy(listeners[event], error, found),
  );
}
