import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { project, temporaryFolder } from '../../support/project.js';
import { mixedProject } from './mixed-project.js';
import {
  casesIn,
  needsXmllint,
  parseTap,
  replay,
  replayResults,
  resultOf,
  source,
  xpath,
} from './support.js';

test('a TAP parser reads every kind of result', async () => {
  const { stdout } = await mixedProject().run(['--reporter=tap']);
  const { points, extra, complete } = parseTap(stdout);
  const point = (name) => points.find((each) => each.name === `The_parser.${name}`);
  assert.deepEqual(extra, []);
  assert.deepEqual([complete.ok, complete.count, complete.fail], [false, 10, 4]);
  assert.match(point('compares').diag.message, /^mixed\.test\.js:22\n.*\n-two\n\+three\n/s);
  assert.equal(point('compares').diag.output, 'loud output');
  assert.equal(point('skips').skip, 'no network');
  assert.equal(point('comes_later').todo, true);
  assert.equal(point('DISABLED_old').skip, 'disabled');
  assert.deepEqual([point('flakes').ok, point('flakes').diag.flaky], [true, true]);
});

test('TAP carries notices, and fails when the run does', () => {
  const notice = { level: 'error', message: 'No tests found.\nok 1 - forged' };
  const text = replay({ reporters: ['tap'] }, (send) => send('onNotice', notice), { passed: false });
  const { points, complete } = parseTap(text);
  assert.match(text, /^# Error: No tests found\.$/m);
  assert.deepEqual([complete.ok, points.map(({ name }) => name)], [false, ['deathtest.Failed']]);
});

test('github annotates from the top of the checkout, beside a readable log', async () => {
  const app = mixedProject();
  const { stdout } = await app.run(['--reporter=github'], {
    env: { GITHUB_WORKSPACE: join(app.root, '..') },
  });
  const file = `${app.root.split('/').at(-1)}/mixed.test.js`;
  assert.match(
    stdout,
    new RegExp(`^::error file=${file},line=22,col=\\d+,title=The parser › compares::.*%0A-two%0A`, 'm'),
  );
  assert.match(stdout, /^::warning .*title=Flaky%3A The parser › flakes::.*first try/m);
  assert.equal(stdout.match(/^::error /gm).length, 4);
  assert.match(stdout, /^FAILED {2}4 failed/m);
});

const TRAPS = [
  ...[
    '\n',
    '\r',
    '\r\n',
    ' ',
    '\t',
    '\0',
    '\x1b[0m',
    '\x1b',
    '\x85',
    '\u2028',
    '\ufffe',
    '\ud800',
    '\udc00',
    '😀',
  ],
  ...[']]>', '<a b="', '&', "'", '\\', '%0A', ',', '#', ' # SKIP', '...', '---', 'ok 9', 'Bail out!', '1..1'],
  ...['::error::x', '::stop-commands::x', '##[error]', '[  SKIPPED ]', '[       OK ]'],
];
const hostileText = fc
  .array(
    fc.oneof(
      { weight: 4, arbitrary: fc.constantFrom(...TRAPS) },
      fc.string({ unit: 'binary', maxLength: 3 }),
    ),
  )
  .map((pieces) => pieces.join(''));

function failureWith(text, index = 0) {
  const parts = [{ type: 'fatalFailure', message: text, stack: [text], location: { file: text, line: 1 } }];
  return resultOf(`S.t${index}`, {
    ...{
      status: 'failed',
      title: text,
      file: `f${text}`,
      valueParam: text,
      output: text,
      warnings: [text],
      parts,
    },
    ...{ properties: { [`k${text}`]: text }, retried: [{ parts, output: text, durationMs: 1 }] },
  });
}

const holds = (check) => fc.assert(fc.property(hostileText, check), { seed: 4, numRuns: 200 });

test("no text changes TAP's verdicts", () =>
  holds((text) => {
    const skipped = resultOf('S.skips', { status: 'skipped', parts: [{ type: 'skip', message: text }] });
    const { points, extra, complete } = parseTap(
      replayResults({ reporters: ['tap'] }, [failureWith(text), skipped]),
    );
    assert.deepEqual([extra, complete.count, complete.fail, complete.skip], [[], 2, 1, 1]);
    assert.equal(points[0].diag.attempts, 2);
  }));

test('no text gives GitHub a command', () =>
  holds((text) => {
    const lines = replayResults({ reporters: ['github'] }, [failureWith(text)]).split(/[\r\n]/);
    const commands = lines.flatMap((line) => /^\s*::([\w-]+)( .*?)?::/.exec(line)?.[1] ?? []);
    assert.deepEqual(commands, ['error', 'warning']);
    assert.ok(!lines.some((line) => line.includes('##[error]')));
  }));

test("no text passes for one of GoogleTest's verdicts", () =>
  holds((text) => {
    assert.doesNotMatch(replayResults({ reporters: ['gtest'] }, [failureWith(text)]), /\[ +(SKIPPED|OK) \]/);
  }));

function writeHostileReport(format) {
  const path = join(temporaryFolder(), `report.${format}`);
  const everyByte = String.fromCharCode(...Array(256).keys());
  const texts = ['a]]>b<&"\0', everyByte, ...fc.sample(hostileText, { seed: 4, numRuns: 300 })];
  replayResults({ outputs: [{ format, path }] }, texts.map(failureWith));
  return { path, texts };
}

test('XML is well-formed with any text', needsXmllint, () => {
  const { path, texts } = writeHostileReport('xml');
  assert.equal(xpath(path, 'count(//testcase/failure)'), `${texts.length}`);
  assert.equal(xpath(path, 'string(//testcase[@name="t0"]/system-out)'), 'a]]>b<&"\\u0000');
  assert.equal(xpath(path, 'string(//testcase[@name="t0"]/@value_param)'), 'a]]>b<&"\\u0000');
});

test('JSON keeps any text as it was, and reads back to the same file', () => {
  const { path, texts } = writeHostileReport('json');
  const written = readFileSync(path, 'utf8');
  const outputs = casesIn(JSON.parse(written)).map(({ deathtest }) => deathtest.output);
  assert.deepEqual(outputs.sort(), texts.sort());
  assert.equal([...source('files/json').jsonReport(source('files/read').readReport(path))].join(''), written);
});

test("a listener that rejects after the summary still turns each reporter's verdict", async () => {
  const app = project({
    'a.test.js': `require('deathtest').test('passes', () => {});`,
    'deathtest.config.cjs': `module.exports = {
      listeners: [{ async onTestProgramEnd() { throw new Error('upload refused'); } }],
    };`,
  });
  const runs = ['pretty', 'gtest', 'tap'].map((name) =>
    app.run([`--reporter=${name}`, `--output=json:${name}.json`]),
  );
  const [pretty, gtest, tap] = (await Promise.all(runs)).map(({ stdout }) => stdout);
  assert.match(pretty, /upload refused.*\nFAILED {2}1 failed, 1 passed [^\n]*\n$/s);
  assert.match(gtest, /upload refused.* 1 FAILED TEST\n$/s);
  assert.match(tap, /upload refused/);
  assert.equal(parseTap(tap).complete.ok, false);
  assert.equal(JSON.parse(app.read('tap.json')).failures, 1);
});
