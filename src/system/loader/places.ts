// The places of imports that failed. Node's error has no frame there, or has it beyond the stack's limit.
import type { Location } from '../../common/protocol/results.js';
import { placeAfter, readSource } from './source.js';

const places = new WeakMap<Error, Location>();

export function rememberPlace(error: unknown, place: Location | undefined): void {
  if (error instanceof Error && place) places.set(error, place);
}

export function rememberedPlace(error: Error): Location | undefined {
  return places.get(error);
}

/** Where `importer` names `specifier`, comments aside. The top of the file if the name is computed. */
export function importPlace(specifier: string, importer: string): Location | undefined {
  const text = specifier.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
  const inCode = new RegExp(`(['"\`])${text}\\1(?<!^\\s*(?://|/?\\*).*)`, 'm');
  try {
    const source = readSource(importer);
    return placeAfter(source.slice(0, Math.max(0, source.search(inCode))), importer);
  } catch {
    // An importer need not be a file that exists.
    return undefined;
  }
}
