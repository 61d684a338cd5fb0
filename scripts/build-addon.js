// Compiles the fork addon. Usage:
//   node scripts/build-addon.js            for this machine, if the sources have changed. It never fails the build.
//   node scripts/build-addon.js --all      for each platform that the package ships, and checks what they need of it.
//   node scripts/build-addon.js --to FILE  as the runner does on first use. It prints why it could not.
import { execFile, execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const SHIPPED = { x64: 'x86_64-linux-gnu-g++', arm64: 'aarch64-linux-gnu-g++' };
/** What Node's own builds for Linux need. */
const NEWEST_VERSIONS = { GLIBC: '2.28', GLIBCXX: '3.4.21', CXXABI: '1.3.9', GCC: '3.4' };

const root = join(dirname(fileURLToPath(import.meta.url)), '..');
const sourceFolder = join(root, 'src/system/native');
const sources = readdirSync(sourceFolder, { recursive: true })
  .filter((name) => /\.(cc|h)$/.test(name))
  .map((name) => join(sourceFolder, name));
const prebuilt = (arch) => join(root, 'prebuilds', `linux-${arch}.node`);
const ownCompiler = process.env.CXX || 'c++';

function findHeaders() {
  const headers = [
    process.env.npm_config_nodedir,
    join(dirname(realpathSync(process.execPath)), '..'),
    '/usr/local',
    '/usr',
  ]
    .filter(Boolean)
    .map((prefix) => join(prefix, 'include/node'))
    .find((folder) => existsSync(join(folder, 'node_api.h')));
  if (headers) return headers;
  throw new Error(
    "Node's headers were not found. Set npm_config_nodedir to the folder that holds include/node",
  );
}

async function run(compiler, args) {
  try {
    await promisify(execFile)(compiler, args);
  } catch ({ code, signal, stderr }) {
    if (code === 'ENOENT') throw new Error(`there is no C++ compiler called ${compiler}. Install g++`);
    const said = stderr.split('\n').find((line) => /error|cannot/.test(line)) ?? stderr.trim();
    const how = said ? `failed (${said})` : `ended with ${signal ?? `code ${code}`} and no message`;
    throw new Error(
      `the compiler ${compiler} ${how}. Install a working g++, or name another compiler in CXX`,
    );
  }
}

async function compile(compiler, target) {
  const extra = process.env.CXXFLAGS?.split(' ').filter(Boolean) ?? [];
  const flags = ['-std=c++17', '-O2', '-fPIC', '-fvisibility=hidden', `-I${findHeaders()}`, ...extra];
  mkdirSync(dirname(target), { recursive: true });
  const folder = mkdtempSync(`${target}.`);
  const units = sources
    .filter((source) => source.endsWith('.cc'))
    .map((source, index) => [source, join(folder, `${index}.o`)]);
  const waiting = [...units];
  async function takeTurns() {
    for (let unit = waiting.pop(); unit; unit = waiting.pop())
      await run(compiler, [...flags, '-c', unit[0], '-o', unit[1]]);
  }
  try {
    const turns = await Promise.allSettled(Array.from({ length: availableParallelism() }, takeTurns));
    for (const { reason } of turns) if (reason) throw reason;
    // Symbols are bound at load: bound lazily, each fork would look them up again.
    const linking = ['-s', '-shared', '-Wl,-z,now', '-o', join(folder, 'addon')];
    await run(compiler, [...linking, ...units.map(([, object]) => object), '-ldl']);
    renameSync(join(folder, 'addon'), target);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function checkVersions(file) {
  const needs = execFileSync('readelf', ['--version-info', '--wide', file], { encoding: 'utf8' });
  const found = [...needs.matchAll(/Name: ([A-Z]+)_([\d.]+)/g)];
  const tooNew = found.filter(
    ([, library, version]) =>
      version.localeCompare(NEWEST_VERSIONS[library] ?? '', 'en', { numeric: true }) > 0,
  );
  if (found.length > 0 && tooNew.length === 0) return;
  rmSync(file);
  throw new Error(
    `${file} needs ${tooNew.map(([, library, version]) => `${library}_${version}`).join(', ') || 'nothing'}. See old-glibc.h.`,
  );
}

async function buildForThisMachine() {
  if (process.platform !== 'linux')
    throw new Error(`fork is supported on Linux only, not ${process.platform}`);
  // A stale addon for another platform must not be packed.
  for (const file of new Set([process.arch, ...Object.keys(SHIPPED)].map(prebuilt)))
    if (existsSync(file) && sources.some((source) => statSync(source).mtimeMs > statSync(file).mtimeMs))
      rmSync(file);
  if (!existsSync(prebuilt(process.arch))) await compile(ownCompiler, prebuilt(process.arch));
}

const [mode, target] = process.argv.slice(2);
try {
  if (mode === '--to') await compile(ownCompiler, target);
  else if (mode !== '--all') await buildForThisMachine();
  for (const [arch, compiler] of mode === '--all' ? Object.entries(SHIPPED) : []) {
    await compile(compiler, prebuilt(arch));
    checkVersions(prebuilt(arch));
  }
} catch (error) {
  console.error(mode ? error.message : `deathtest: the native addon was not built: ${error.message}`);
  process.exitCode = mode ? 1 : 0;
}
