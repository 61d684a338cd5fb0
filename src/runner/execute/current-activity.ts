import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Activity } from './activity.js';

let latest: Activity | undefined;
let concurrentActivities: AsyncLocalStorage<Activity> | undefined;

/** It stays the same after it has ended, so that a late failure still has somewhere to go. */
export function currentActivity(): Activity | undefined {
  return concurrentActivities?.getStore() ?? latest;
}

export function makeCurrent(activity: Activity): Activity {
  latest = activity;
  return activity;
}

/** Keeps `activity` current across awaits while others run. */
export function runConcurrently<T>(activity: Activity, action: () => T): T {
  concurrentActivities ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)();
  return concurrentActivities.run(activity, action);
}

/** As `runConcurrently`, but at no cost in a process whose tests take turns. */
export function keepCurrent<T>(activity: Activity, action: () => T): T {
  return concurrentActivities ? concurrentActivities.run(activity, action) : action();
}
