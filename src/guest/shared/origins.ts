import { fileOfFunction, findAddon } from '../../system/native/addon.js';
import { askDebuggerForFile } from '../../system/node/script-names.js';

/** Paths and URLs come with forward slashes. */
export const withSlashes = (file: string): string => file.replaceAll('\\', '/');

/** The file that defines a function. Without the addon this is only for a death child, since it starts V8's debugger. */
export const fileOf = (value: unknown): string =>
  withSlashes(findAddon() ? fileOfFunction(value) : askDebuggerForFile(value));

/** A CommonJS file that the runner has loaded. */
export const findLoadedFile = (pattern: RegExp): string | undefined =>
  Object.keys(require.cache).find((file) => pattern.test(withSlashes(file)));
