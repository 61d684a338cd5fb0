// The bundle that test processes load. Loading it has no side effect, and each part starts on first use.
import { version } from '../protocol/version.js';

const ENTRY_POINTS = {
  index: (): object => require('../index.js'),
  matchers: (): object => require('../matchers/index.js'),
  mock: (): object => require('../mock/index.js'),
};

/** Any installed copy gets the running copy's functions, so that no test lands in a registry that nobody reads. */
export function entryPoint(name: keyof typeof ENTRY_POINTS, importedVersion: string): object {
  if (importedVersion !== version) {
    throw new Error(
      `This file imports deathtest ${importedVersion}, but deathtest ${version} is running it. ` +
        'Two copies are installed: run the one that the file imports, or remove one (see `npm ls deathtest`).',
    );
  }
  return ENTRY_POINTS[name]();
}
