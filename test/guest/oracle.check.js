// The oracle's programs, as statements inside each other runner. They are forked with the addon, and replayed without.
import assert from 'node:assert/strict';
import { CORPUS } from '../oracle/corpus.js';
import { differences, observer } from '../oracle/observe.js';
import { inEachWay } from './support.js';

/** The docs say that a statement sees these as its runner has them. Nothing about how it ends may differ. */
const RUNNERS_OWN = [
  ...['main program', 'command line', 'flags', "a Worker's flags", 'variables', 'globals', 'listeners'],
  ...['descriptors', 'threads', 'process group', 'core limit', 'uptime'],
].map((name) => `sees ${name}`);

const observers = {};

inEachWay('the programs end as under plain Node', {}, async ({ runner, hasAddon }) => {
  // jest cannot require an ES module.
  const programs = CORPUS.filter(({ name }) => runner !== 'jest' || !name.startsWith('yargs'));
  observers[programs.length] ??= observer(programs);
  const oracle = observers[programs.length];
  oracle.plain ??= await oracle.withPlainNode();
  const found = differences(programs, oracle.plain, await oracle.asStatementsUnder(runner, hasAddon));
  // A package of jest's listens for SIGXFSZ while it writes its cache, after which Node no longer ignores that.
  const explained = [...RUNNERS_OWN, runner === 'jest' && 'sees signals'];
  assert.deepEqual(
    found.filter(({ name }) => !explained.includes(name)),
    [],
  );
});
