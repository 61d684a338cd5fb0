import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { cpSync, mkdirSync, readdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, repository } from '../../support/project.js';
import { STYLES, testFile } from '../../support/verdicts.js';

const FILES = {
  'src/lib.ts': `interface Gone { field: string }
export function inTest() {
  return 'test';
}
export function inStatement() {
  process.abort();
}
export function inScript() {
  process.abort();
}
export function never() {
  return 'never';
}
`,
  'src/cli.ts': "import { inScript } from './lib.js';\ninScript();\n",
  'T.test.cjs': testFile(`const lib = require('./src/lib.ts');
    test('calls', () => void lib.inTest());
    test('statement', () => expect.exit(lib.inStatement, killedBySignal('SIGABRT')));
    test('script', () => expect.exit(script('src/cli.ts'), killedBySignal('SIGABRT')));`),
};

const withThreshold = (lines) =>
  project({
    ...FILES,
    '.c8rc.json': JSON.stringify({ reporter: ['text', 'json'], 'check-coverage': true, lines }),
  });

function missedLines(folder, file = 'src/lib.ts') {
  const { s: counts } = JSON.parse(folder.read('coverage/coverage-final.json'))[folder.path(file)];
  return Object.keys(counts).flatMap((index) => (counts[index] === 0 ? Number(index) + 1 : []));
}

for (const style of STYLES) {
  test(`--coverage counts scripts, and the lines up to an abort, against their source (${style})`, async () => {
    const folder = withThreshold(80);
    const run = await folder.run(['--coverage', '--strict', `--style=${style}`]);
    assert.equal(run.code, 0, run.output);
    assert.match(run.stdout, /lib\.ts .* 11-13/);
    assert.deepEqual([missedLines(folder), missedLines(folder, 'src/cli.ts')], [[11, 12, 13], []]);
    assert.deepEqual(readdirSync(folder.path('coverage')), ['coverage-final.json']);
  });
}

test('a missed threshold fails the run and its report, and so do bad settings', async () => {
  const folder = withThreshold(81);
  const run = await folder.run(['--coverage', '--output=json:r.json', '--reporter=tap']);
  assert.equal(run.code, 1);
  assert.match(folder.read('r.json'), /Coverage for lines \(80%\) does not meet global threshold \(81%\)/);
  assert.doesNotMatch(run.stdout, /% Stmts/);
  folder.write('.c8rc.json', '{');
  const broken = await folder.run(['--coverage', '--filter=T.calls']);
  assert.equal(broken.code, 1);
  assert.match(broken.output, /✓.*calls/);
  assert.match(broken.output, /c8 exited with code 1, .*\n.*JSON/);
});

test("shards' coverage merges in another folder, and only the merge checks thresholds", async () => {
  const merger = withThreshold(80);
  const reports = ['1.json', '2.json', '3.json'];
  for (const [index, name] of reports.entries()) {
    const shard = withThreshold(80);
    const run = await shard.run(['--coverage', `--shard=${index + 1}/3`, `--output=json:${name}`]);
    assert.equal(run.code, 0, run.output);
    for (const file of [name, `${name}.coverage`]) merger.write(file, shard.read(file));
    assert.ok(statSync(shard.path(`${name}.coverage`)).size < 10_000);
    assert.ok(!shard.read(`${name}.coverage`).includes(shard.root));
  }
  const merge = () => merger.run(['merge', '--coverage', ...reports]);
  const merged = await merge();
  assert.equal(merged.code, 0, merged.output);
  assert.deepEqual(missedLines(merger), [11, 12, 13]);

  const saved = merger.read('2.json.coverage');
  for (const [file, text, message] of [
    ['.c8rc.json', '{ "100": true }', /does not meet global threshold \(100%\)/],
    ['src/lib.ts', '// Changed.', /lib\.ts is missing, or is not the file that/],
    ['2.json.coverage', saved.slice(0, 100), /is cut short/],
    ['2.json.coverage', saved.replace('"formatVersion":1', '"formatVersion":2'), /Update deathtest/],
    ['2.json.coverage', saved.replace('"timestamp":"2', '"timestamp":"1'), /is from another run/],
    ['2.json.coverage', undefined, /2\.json\.coverage is missing/],
  ]) {
    const before = merger.read(file);
    if (text) merger.write(file, text);
    else rmSync(merger.path(file));
    const run = await merge();
    assert.equal(run.code, 1);
    assert.match(run.output, message);
    assert.match(run.output, /3 passed/);
    merger.write(file, before);
  }
  assert.match((await merger.run(['--coverage', '--shard=1/3'])).output, /A shard checks no threshold/);
});

test('shards merge though their folders have names of different lengths', async () => {
  const files = {
    'src/cli.ts': 'if (process.argv[2] as string) {\n  console.log(1);\n} else {\n  console.log(2);\n}\n',
    'T.test.cjs': testFile(
      `for (const args of [[], ['x']]) test('t' + args, () => expect.exit(script('src/cli.ts', args), exitedWithCode(0)));`,
    ),
    '.c8rc.json': '{ "reporter": "json" }',
  };
  const merger = project(files);
  for (const [index, name] of ['a', 'a-much-longer-name'].entries()) {
    const shard = project(
      Object.fromEntries(Object.entries(files).map(([file, text]) => [`${name}/${file}`, text])),
    );
    const report = `--output=json:${merger.path(`${index}.json`)}`;
    await shard.run(['--coverage', `--shard=${index + 1}/2`, report], { cwd: shard.path(name) });
  }
  const run = await merger.run(['merge', '--coverage', '0.json', '1.json']);
  assert.equal(run.code, 0, run.output);
  assert.deepEqual(missedLines(merger, 'src/cli.ts'), []);
});

test('merge reads format 1', async () => {
  const source = 'function f() {\n}\nf;\n';
  const folder = project({ ...FILES, 'a.js': source, '.c8rc.json': '{ "reporter": "json" }' });
  await folder.run(['--filter=T.calls', '--output=json:r.json']);
  const counted = (functionName, endOffset, count) => ({
    functionName,
    isBlockCoverage: true,
    ranges: [{ startOffset: 0, endOffset, count }],
  });
  const sha256 = createHash('sha256').update(source).digest('hex');
  const sourceMap = {
    lineLengths: [14, 1, 2, 0],
    data: { version: 3, sources: ['b.ts'], names: [], mappings: 'AAAA;AACA,CAAC;AACD,EAAE' },
  };
  const functions = [counted('', 20, 1), counted('f', 16, 0)];
  const { timestamp } = JSON.parse(folder.read('r.json'));
  for (const file of ['b.js', 'b.ts']) folder.write(file, source);
  const scripts = [
    { file: 'a.js', sha256, functions },
    { file: 'b.js', sha256, functions, sourceMap },
  ];
  folder.write('r.json.coverage', JSON.stringify({ formatVersion: 1, timestamp, scripts }));
  const run = await folder.run(['merge', '--coverage', 'r.json']);
  assert.equal(run.code, 0, run.output);
  assert.deepEqual(
    [missedLines(folder, 'a.js'), missedLines(folder, 'b.ts')],
    [
      [1, 2],
      [1, 2],
    ],
  );
});

test('without c8, --coverage says how to install it, and runs nothing', async () => {
  const folder = project(FILES);
  const home = folder.path('copy');
  for (const name of ['package.json', 'bin', 'dist'])
    cpSync(join(repository, name), join(home, name), { recursive: true });
  mkdirSync(join(home, 'node_modules'));
  for (const name of readdirSync(join(repository, 'node_modules')).filter((each) => each !== 'c8'))
    symlinkSync(join(repository, 'node_modules', name), join(home, 'node_modules', name));
  const run = await folder.run(['--coverage'], { home });
  assert.deepEqual(
    [run.code, run.output],
    [2, 'deathtest: --coverage needs c8. Install it with: npm install --save-dev c8\n'],
  );
});
