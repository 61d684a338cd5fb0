// Builds dist/. Each process loads one CommonJS bundle, which starts several times faster than many modules.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const require = createRequire(import.meta.url);
const root = join(dirname(fileURLToPath(import.meta.url)), '..');
const dist = join(root, 'dist');
const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const BUNDLES = {
  boot: 'src/entry/boot.ts',
  rehearsal: 'src/entry/rehearsal.ts',
  script: 'src/entry/script.ts',
  sweep: 'src/entry/sweep.ts',
  runtime: 'src/entry/runtime.ts',
  cli: 'src/entry/cli.ts',
  'vitest-plugin': 'src/entry/vitest-plugin.ts',
  'jest-runner': 'src/entry/jest-runner.ts',
  hooks: 'src/system/loader/thread-hooks.ts',
};
const ESBUILD = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  format: 'cjs',
  logLevel: 'warning',
};
const ENTRY_POINTS = {
  index: 'index',
  matchers: 'library/matchers/index',
  mock: 'library/mock/index',
  expect: 'library/death/expect-matchers',
};
const REQUIRE_IN_ESM = "process.getBuiltinModule('node:module').createRequire(import.meta.url)";

/**
 * jest gives a module stand-ins for `process` and `require`: the one cannot fork, and the other hands out the test's
 * mocks. Only there does `process` come from another realm than `Object`.
 */
const REAL_SURROUNDINGS = `'use strict';
var process = globalThis.process;
if (!(process instanceof Object)) {
  process = require('node:vm').runInThisContext('process');
  require = process.getBuiltinModule('node:module').createRequire(__filename);
}`;

/** Each form of the declarations needs its own copy, since `import` and `require` may lead to different types of a runner. */
const MATCHER_TYPES = `import type { DeathMatchers } from './types/library/death/expect-matchers.js';
declare module 'vitest' {
  interface Matchers extends DeathMatchers {}
}
declare module 'expect' {
  interface Matchers<R> extends DeathMatchers {}
}
declare global {
  namespace jest {
    interface Matchers<R> extends DeathMatchers {}
  }
}
`;

/** tinypool finds its workers' program by its own `import.meta.url`. */
const INSTALLED_TINYPOOL = `
var installedTinypool = { get url() { return require('node:url').pathToFileURL(require.resolve('tinypool')).href; } };`;

function digestOf(files) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(readFileSync(file));
  return hash.digest('hex').slice(0, 16);
}

function addonDigest() {
  const folder = join(root, 'src/system/native');
  const names = readdirSync(folder, { recursive: true }).filter((name) => /\.(cc|h)$/.test(name));
  return digestOf(names.sort().map((name) => join(folder, name)));
}

/**
 * As a dependency, TypeScript would put its own `tsc` among the user's commands, in place of theirs. Gives a digest,
 * which keeps the caches of different compilers apart.
 */
function bundleCompiler() {
  const outfile = join(dist, 'typescript.cjs');
  buildSync({ ...ESBUILD, entryPoints: ['src/system/loader/compiler/index.ts'], outfile, minify: true });
  const licences = [
    'typescript6/LICENSE.txt',
    'typescript6/ThirdPartyNoticeText.txt',
    'cjs-module-lexer/LICENSE',
  ];
  const texts = licences.map((path) => readFileSync(join(root, 'node_modules', path), 'utf8'));
  writeFileSync(
    join(dist, 'typescript.LICENSE.txt'),
    ['typescript.cjs holds TypeScript and cjs-module-lexer.', ...texts].join('\n\n'),
  );
  writeFileSync(join(dist, 'compiler.cjs'), "module.exports = require('./boot.cjs').loadCompiler();\n");
  return digestOf([outfile]);
}

/**
 * Every run waits for tinypool, which takes 10 ms to load as an ES module. So the coordinator's half of it goes into the
 * bundle and its code cache. The workers run the installed half, which is why package.json pins the exact version.
 */
function bundle(compilerDigest) {
  copyFileSync(join(root, 'node_modules/tinypool/LICENSE'), join(dist, 'tinypool.LICENSE.txt'));
  buildSync({
    ...ESBUILD,
    entryPoints: BUNDLES,
    outdir: dist,
    outExtension: { '.js': '.cjs' },
    packages: 'external',
    alias: { tinypool: './node_modules/tinypool/dist/index.js' },
    define: {
      'import.meta.url': 'installedTinypool.url',
      DEATHTEST_VERSION: JSON.stringify(version),
      DEATHTEST_COMPILER: JSON.stringify(compilerDigest),
      DEATHTEST_ADDON: JSON.stringify(addonDigest()),
    },
    banner: { js: REAL_SURROUNDINGS + INSTALLED_TINYPOOL },
  });
}

/**
 * Code that sets `api` to the running copy's functions, if there is one. Another runner may forget the modules that a test
 * has loaded, so there the first copy is kept on the global object.
 */
const loadApi = (name, requireCall) =>
  `const runtime = globalThis[Symbol.for('deathtest.runtime')] ??\n` +
  `  (globalThis[Symbol.for('deathtest ${version}')] ??= ${requireCall}('./runtime.cjs'));\n` +
  `const api = runtime.entryPoint('${name}', '${version}', globalThis);\n`;

/** The files that `exports` names for tests. */
function writeEntryPoint(name, source) {
  const names = Object.keys(require(join(dist, 'runtime.cjs')).entryPoint(name, version)).sort();
  const assignments = names.map((key) => `exports.${key} = api.${key};\n`).join('');
  writeFileSync(join(dist, `${name}.cjs`), `'use strict';\n${loadApi(name, 'require')}${assignments}`);
  writeFileSync(
    join(dist, `${name}.mjs`),
    `${loadApi(name, REQUIRE_IN_ESM)}export const { ${names.join(', ')} } = api;\n`,
  );
  for (const extension of ['d.cts', 'd.mts']) {
    const additions = name === 'expect' ? MATCHER_TYPES : '';
    writeFileSync(join(dist, `${name}.${extension}`), `export * from './types/${source}.js';\n${additions}`);
  }
}

/**
 * Every process that the runner starts begins at process.cjs, and a replay in another runner at replay.cjs. The pool imports worker.mjs for its handler. A worker that
 * forks has to start before the pool's code does, so it gets worker.cjs through --require. Threads can
 * inherit that flag, and must do nothing with it.
 */
function writeProcessEntries() {
  const entries = {
    'process.cjs':
      "module.exports = require('./boot.cjs').loadBundle('runtime').main(process.argv[2], process.argv[3]);",
    'replay.cjs': "require('./runtime.cjs').replayAsGuest(process.argv[2]);",
    'worker.cjs': "if (process.argv[2] === 'forkWorker') require('./process.cjs');",
    'worker.mjs': `export default ${REQUIRE_IN_ESM}('./process.cjs');`,
  };
  for (const [name, code] of Object.entries(entries)) writeFileSync(join(dist, name), `${code}\n`);
}

/** What `deathtest/vitest` and `deathtest/jest` lead to, the starts of their workers, and the file that adds the matchers to jest. */
function writePluginEntries() {
  const pluginTypes = (extension) =>
    `import './expect.${extension}';\nexport * from './types/entry/vitest-plugin.js';`;
  const entries = {
    'vitest.mjs': `export const { deathtest } = ${REQUIRE_IN_ESM}('./vitest-plugin.cjs');`,
    'vitest.d.mts': pluginTypes('mjs'),
    'vitest-plugin.d.cts': pluginTypes('cjs'),
    'vitest-worker.cjs': "require('./runtime.cjs').workForVitest(process.argv[2]);",
    'jest.cjs': "module.exports = require('./jest-runner.cjs').default;",
    'jest.d.cts':
      "import './expect.cjs';\nimport Runner from './types/entry/jest-runner.js';\nexport = Runner;",
    'jest-worker.mjs': `export default ${REQUIRE_IN_ESM}('./runtime.cjs').workForJest();`,
    'jest-setup.cjs': `const globals = require('@jest/globals');\n${loadApi('expect', 'globals.jest.requireActual')}globals.expect.extend(api.deathMatchers);`,
  };
  for (const [name, code] of Object.entries(entries)) writeFileSync(join(dist, name), `${code}\n`);
}

function writeTypes() {
  const tsc = join(dirname(require.resolve('typescript/package.json')), 'bin/tsc');
  execFileSync(process.execPath, [tsc, '--noCheck', '-p', root], { stdio: 'inherit' });
  // As CommonJS, one set of declarations serves both `import` and `require`.
  writeFileSync(join(dist, 'types/package.json'), '{ "type": "commonjs" }\n');
}

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
bundle(bundleCompiler());
for (const [name, source] of Object.entries(ENTRY_POINTS)) writeEntryPoint(name, source);
writeProcessEntries();
writePluginEntries();
// src/system/node/probes has require() load it.
writeFileSync(join(dist, 'sample.probe'), '');
writeTypes();
await import('./build-addon.js');
