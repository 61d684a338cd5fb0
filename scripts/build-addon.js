// Compiles the fork addon. As the package's install step it never fails: without the addon, tests run threadsafe.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, realpathSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = join(dirname(fileURLToPath(import.meta.url)), '..');
const sourceFolder = join(root, 'src/isolate/native');
const target = join(root, 'prebuilds', `${process.platform}-${process.arch}.node`);
const sources = readdirSync(sourceFolder, { recursive: true }).map((name) => join(sourceFolder, name));

function loads() {
  return spawnSync(process.execPath, ['-e', 'require(process.argv[1])', target]).status === 0;
}

function isFresh() {
  return (
    existsSync(target) && sources.every((source) => statSync(source).mtimeMs <= statSync(target).mtimeMs)
  );
}

/** Gives the reason when it cannot. */
function compile() {
  if (process.platform !== 'linux') return `fork is supported on Linux only, not ${process.platform}`;
  const prefixes = [process.env.npm_config_nodedir, join(dirname(realpathSync(process.execPath)), '..')];
  const headers = [...prefixes, '/usr/local', '/usr']
    .filter(Boolean)
    .map((prefix) => join(prefix, 'include/node'))
    .find((folder) => existsSync(join(folder, 'node_api.h')));
  if (!headers)
    return "Node's headers were not found; set npm_config_nodedir to the folder that holds include/node";
  mkdirSync(dirname(target), { recursive: true });
  const compiler = process.env.CXX || 'c++';
  const partial = `${target}.${process.pid}`;
  // Symbols are bound at load: bound lazily, each fork would look them up again.
  const flags = [
    '-std=c++17',
    '-O2',
    '-s',
    '-shared',
    '-fPIC',
    '-fvisibility=hidden',
    '-Wl,-z,now',
    `-I${headers}`,
    '-o',
    partial,
  ];
  const units = sources.filter((source) => source.endsWith('.cc'));
  const { status, error, stderr } = spawnSync(compiler, [...flags, ...units, '-ldl'], { encoding: 'utf8' });
  if (status !== 0) return `${compiler} failed: ${error?.message ?? stderr}`;
  renameSync(partial, target);
  return undefined;
}

const installing = process.argv.includes('--install');
const reason = (installing ? loads() : isFresh()) ? undefined : compile();
if (reason) console.warn(`deathtest: the fast style is unavailable, so tests will run threadsafe: ${reason}`);
