// A bundle of its own, for `module.register`: the last resort of a process that has neither
// `module.registerHooks` nor Node's internals. Such a process cannot fork safely afterwards.
import type { LoadHook, ResolveHook } from 'node:module';
import { ourModule } from './import-hooks.js';
import { firstChoice, isOurs, noteResolved, secondChoice } from './import-steps.js';
import { installRequireHooks } from './require-hooks.js';

export const initialize = installRequireHooks;

export const resolve: ResolveHook = async (specifier, context, next) => {
  const { parentURL } = context;
  let resolved: Awaited<ReturnType<ResolveHook>>;
  try {
    resolved = await next(firstChoice(specifier, parentURL), context);
  } catch (error) {
    resolved = await next(secondChoice(specifier, parentURL, error), context);
  }
  noteResolved(resolved.url, parentURL);
  return resolved;
};

export const load: LoadHook = (url, context, next) =>
  isOurs(url, context.importAttributes) ? ourModule(url) : next(url, context);
