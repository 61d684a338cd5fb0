// Each workload names the flags of deathtest's runs, and each run its target: how many times as fast as node:test.
const CLI =
  "exports.main = () => { console.error('usage: tool FILE'); process.exit(2); }; if (require.main === module) exports.main();";

/** fastify loads its validator and its serializer only when an app has a schema. */
const APP = `const fastify = require('fastify');
const user = { type: 'object', required: ['name'], properties: { name: { type: 'string' }, age: { type: 'integer' } } };
exports.build = () => fastify().post('/users', { schema: { body: user, response: { 200: user } } }, async ({ body }) => body);`;

export const WORKLOADS = [
  {
    key: 'deaths',
    title: '200 death assertions',
    shape: {
      files: 10,
      tests: 20,
      support: { 'tool.cjs': CLI },
      head: "const { spawnSync } = require('node:child_process');",
      body: "const { status, stderr } = spawnSync(process.execPath, ['tool.cjs']); ok(status === 2 && /usage/.test(stderr));",
    },
    ownShape: {
      head: "const { expect, exitedWithCode } = require('deathtest'); const { main } = require('./tool.cjs');",
      body: 'await expect.exit(main, exitedWithCode(2), /usage/);',
    },
    runs: [{ flags: [], target: 10 }, { flags: ['--isolation=file'] }],
    peers: ['node:test'],
  },
  {
    key: 'files',
    title: '100 files of 1 test',
    shape: { files: 100, tests: 1 },
    runs: [{ flags: [], target: 5 }],
  },
  {
    key: 'imports',
    title: '100 files that import execa',
    shape: { files: 100, tests: 1, esm: true, head: "import { execa } from 'execa';", body: 'ok(execa);' },
    runs: [{ flags: ['--preload=execa'] }],
  },
  {
    key: 'suites',
    title: '50 files of 20 tests',
    shape: { files: 50, tests: 20 },
    runs: [
      { flags: [], target: 2.5 },
      { flags: ['--no-borrow'] },
      { flags: ['--isolation=file'], target: 4 },
    ],
  },
  {
    key: 'fastify',
    title: '40 files of 8 tests that each build a fastify app',
    shape: {
      files: 40,
      tests: 8,
      support: { 'app.cjs': APP },
      head: "const { build } = require('./app.cjs');",
      body: `const app = build(); const answer = await app.inject({ method: 'POST', url: '/users', payload: { name: 'a' } });
        ok(answer.json().name === 'a'); await app.close();`,
    },
    runs: [{ flags: [], target: 1.2 }, { flags: ['--isolation=file'] }],
    peers: ['node:test'],
  },
  {
    key: 'heap',
    title: '4 files of 100 tests, each file holding 150 MB',
    shape: {
      files: 4,
      tests: 100,
      head: 'const rows = Array.from({ length: 1_500_000 }, (_, id) => ({ id, tags: [id] }));',
      body: 'ok(rows[Date.now() % rows.length].id++ >= 0);',
    },
    runs: [{ flags: [] }, { flags: ['--no-borrow'] }],
    peers: ['node:test'],
  },
  {
    key: 'large',
    title: '50,000 tests in one file',
    shape: { files: 1, tests: 50_000 },
    runs: [{ flags: ['--isolation=file'], target: 8 }],
    peers: ['node:test', 'mocha (no isolation)'],
  },
  {
    key: 'cold',
    title: 'one test, cold',
    shape: { files: 1, tests: 1 },
    runs: [{ flags: [], target: 1 / 1.4 }],
    runsFactor: 3,
  },
];

/** Each shape is ten times the work of the one before. `target` is how many times as long that may take. */
export const SCALING = [
  {
    title: 'tests in a file, --isolation=file',
    flags: ['--isolation=file'],
    shapes: [5000, 50_000].map((tests) => ({ files: 1, tests })),
    target: 11,
  },
  {
    title: 'tests in a file, --isolation=test',
    flags: [],
    shapes: [1000, 10_000, 100_000].map((tests) => ({ files: 1, tests, body: '' })),
    target: 12,
  },
  { title: 'files', flags: [], shapes: [100, 1000].map((files) => ({ files, tests: 1 })), target: 11 },
];
