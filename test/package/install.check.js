// The package as each package manager installs it, with default settings.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { repository, start, temporaryFolder } from '../support/project.js';
import { projectWithTarball, tarball, tool } from '../support/tools.js';

const TESTS = `import { exitedWithCode, expect, test } from 'deathtest';
enum Code { Usage = 2 }
test('dies', () => expect.exit(() => process.exit(Code.Usage), exitedWithCode(2)));`;

const installed = (path) => tool(`managers/node_modules/${path}`);
const registry = execFileSync('npm', ['config', 'get', 'registry'], { encoding: 'utf8' }).trim();
const env = {
  NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS,
  // The current npm needs a newer Node than our oldest.
  PATH: `${tool('24/bin')}:${process.env.PATH}`,
  // Yarn 4 does not read .npmrc.
  YARN_NPM_REGISTRY_SERVER: registry,
  // It would hide an addon that does not load.
  CXX: 'no-such-compiler',
};

async function install(program, args, files = {}, variables = env) {
  const cwd = temporaryFolder();
  for (const [name, text] of Object.entries({
    'package.json': '{ "license": "MIT" }',
    'a.test.ts': TESTS,
    ...files,
  }))
    writeFileSync(join(cwd, name), text);
  copyFileSync(tarball, join(cwd, 'deathtest.tgz'));
  const run = (...words) => start(program, words, { cwd, env: variables, timeout: 300_000 }).ended;
  const { code, output } = await run(...args);
  assert.equal(code, 0, output);
  return { cwd, run };
}

const YARN_4 = installed('@yarnpkg/cli-dist/bin/yarn.js');
const MANAGERS = {
  'npm 12': [installed('npm/bin/npm-cli.js'), 'install', ['exec', '--']],
  'pnpm 12': [installed('.bin/pnpm'), 'add', ['exec']],
  'Yarn 1': [installed('yarn1/bin/yarn.js'), 'add', ['run']],
  'Yarn 4 with node_modules': [YARN_4, 'add', ['run'], { '.yarnrc.yml': 'nodeLinker: node-modules' }],
};

for (const [name, [program, add, exec, files]] of Object.entries(MANAGERS)) {
  test(`${name} installs the tarball, which runs a death test on the fast style`, async () => {
    const { cwd, run } = await install(program, [add, '-D', './deathtest.tgz'], files);
    const { code, output } = await run(...exec, 'deathtest', '--style=fast');
    assert.deepEqual([code, /PASSED {2}1 passed/.test(output)], [0, true], output);
    assert.ok(!existsSync(join(cwd, 'node_modules/.bin/tsc')));
  });
}

test("under Yarn's Plug'n'Play it runs, and names the cause of its style", async () => {
  const { run } = await install(YARN_4, ['add', '-D', './deathtest.tgz']);
  assert.match(
    (await run('run', 'deathtest')).output,
    /loader thread of Yarn's Plug'n'Play .*nodeLinker[\s\S]*PASSED {2}1 passed/,
  );
});

test('npm installs it from a git URL', async () => {
  const source = temporaryFolder();
  const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8' });
  for (const file of git(repository, 'ls-files', '--cached', '--others', '--exclude-standard')
    .trim()
    .split('\n')) {
    mkdirSync(dirname(join(source, file)), { recursive: true });
    cpSync(join(repository, file), join(source, file));
  }
  git(source, 'init', '--quiet');
  git(source, 'add', '.');
  git(
    source,
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@localhost',
    'commit',
    '--quiet',
    '--message=test',
  );
  const { NODE_EXTRA_CA_CERTS } = env;
  const { run } = await install(
    'npm',
    ['install', '-D', `git+file://${source}`],
    {},
    { NODE_EXTRA_CA_CERTS },
  );
  assert.match((await run('exec', '--', 'deathtest', '--style=fast')).output, /^✓[\s\S]*PASSED {2}1 passed/);
});

test('where no shipped addon loads, the first run builds one, if need be outside the package', async () => {
  const folder = projectWithTarball({ 'a.test.ts': TESTS });
  writeFileSync(join(folder.home, `prebuilds/linux-${process.arch}.node`), 'not an addon');
  // To root, a file in the way is what a read-only folder is to others.
  writeFileSync(join(folder.home, 'dist/.cache'), '');
  const options = { home: folder.home, env: { XDG_CACHE_HOME: folder.path('cache') } };
  assert.match(
    (await folder.run(['--style=fast'], options)).output,
    /^deathtest: building the native addon[\s\S]*PASSED {2}1 passed/,
  );
  assert.match((await folder.run(['--style=fast'], options)).output, /^✓[\s\S]*PASSED {2}1 passed/);
});
