// `mochaGlobalSetup` and `mochaGlobalTeardown`, which preload modules export, as an environment.
import type { Environment, TestSettings } from '../../../common/protocol/settings.js';
import { loadPreload } from '../../../system/loader/index.js';

type Fixture = (this: object) => unknown;
type Name = 'mochaGlobalSetup' | 'mochaGlobalTeardown';
type Plugin = Partial<Record<Name, Fixture | Fixture[]>> & { default?: Plugin };

/** Undefined if there are none. */
export async function loadGlobalFixtures({
  preload,
  root,
}: TestSettings): Promise<Omit<Environment, 'name'> | undefined> {
  const plugins: (Plugin | undefined)[] = [];
  for (const specifier of preload) plugins.push((await loadPreload(specifier, root)) as Plugin | undefined);
  const named = (name: Name): Fixture[] =>
    plugins.flatMap((plugin) => plugin?.[name] ?? plugin?.default?.[name] ?? []);
  if (named('mochaGlobalSetup').length + named('mochaGlobalTeardown').length === 0) return undefined;
  const shared = {};
  const calling = (name: Name) => async (): Promise<void> => {
    for (const fixture of named(name)) await fixture.call(shared);
  };
  return { setUp: calling('mochaGlobalSetup'), tearDown: calling('mochaGlobalTeardown') };
}
