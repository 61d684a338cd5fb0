import type { JobContext } from './job-context.js';

/** Under --isolation=file, the runner that the file was written for. Its process then ends as it would there. */
export function imitatedRunner({ job, outwaitsTimers }: JobContext): 'node:test' | 'mocha' | undefined {
  if (job.settings.isolation !== 'file') return undefined;
  if (outwaitsTimers) return 'node:test';
  return job.settings.globals ? 'mocha' : undefined;
}
