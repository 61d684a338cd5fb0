// Teaches import about TypeScript without a thread, which a fork would not inherit.
import Module, { type LoadFnOutput } from 'node:module';
import { fileURLToPath } from 'node:url';
import { isOurs, resolveImport } from './import-steps.js';
import { codeOf } from './kinds.js';
import { hasForeignCompiler } from './require-hooks.js';
import { moduleSource } from './to-module.js';

export function ourModule(url: string): LoadFnOutput {
  return { format: 'module', source: moduleSource(fileURLToPath(url)), shortCircuit: true };
}

/** Another compiler has the first say. Node's own type stripping, which shows in the format, has none. */
function foreignModule(load: () => LoadFnOutput): LoadFnOutput | undefined {
  try {
    const loaded = load();
    return loaded.format?.endsWith('-typescript') ? undefined : loaded;
  } catch (error) {
    if (
      /^ERR_(?:UNKNOWN_FILE_EXTENSION|IMPORT_ATTRIBUTE_MISSING|\w+_TYPESCRIPT_SYNTAX)$/.test(
        `${codeOf(error)}`,
      )
    ) {
      return undefined;
    }
    throw error;
  }
}

function isRequire({ conditions }: { conditions: Iterable<string> }): boolean {
  for (const condition of conditions ?? []) if (condition === 'require') return true;
  return false;
}

export function installPublicHooks(): void {
  Module.registerHooks({
    resolve(specifier, context, next) {
      if (isRequire(context)) return next(specifier, context);
      return resolveImport(specifier, context.parentURL, (choice) => next(choice, context));
    },
    load(url, context, next) {
      if (!isOurs(url, context.importAttributes) || isRequire(context)) return next(url, context);
      return (hasForeignCompiler() && foreignModule(() => next(url, context))) || ourModule(url);
    },
  });
}
