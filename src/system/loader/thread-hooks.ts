// A bundle of its own, for `module.register`: the last resort of a process that has neither
// `module.registerHooks` nor Node's internals. Such a process cannot fork safely afterwards.
import type { LoadHook, ResolveHook } from 'node:module';
import { ourModule } from './import-hooks.js';
import { isOurs, resolveImportLater } from './import-steps.js';
import { installRequireHooks } from './require-hooks.js';

export const initialize = installRequireHooks;

export const resolve: ResolveHook = (specifier, context, next) =>
  resolveImportLater(specifier, context.parentURL, (choice) => next(choice, context));

export const load: LoadHook = (url, context, next) =>
  isOurs(url, context.importAttributes) ? ourModule(url) : next(url, context);
