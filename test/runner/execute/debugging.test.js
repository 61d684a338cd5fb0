// Debugging, and running a file the wrong way.
import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, repository, start } from '../../support/project.js';
import { recordedProject, testFile, until } from '../../support/verdicts.js';

function listen(child) {
  const heard = { text: '' };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (text) => {
      heard.text += text;
    });
  }
  return heard;
}

test('--no-capture shows output while the test is still running', async () => {
  const folder = project({
    'T.test.cjs': testFile(
      "test('a', async () => { console.log('live'); while (!fs.existsSync('go')) await sleep(5); });",
    ),
  });
  const { child, ended } = folder.start(['--no-capture']);
  const heard = listen(child);
  await until(() => heard.text.includes('live'), 'the output');
  folder.write('go', '');
  assert.equal((await ended).code, 0);
});

const DEBUGGER = `const socket = new WebSocket(process.argv[1]); let id = 0;
const send = (method) => socket.send(JSON.stringify({ id: ++id, method }));
socket.onopen = () => { send('Debugger.enable'); send('Runtime.runIfWaitingForDebugger'); };
socket.onmessage = ({ data }) => { const { method, params } = JSON.parse(data);
  if (method !== 'Debugger.paused') return;
  console.log(params.callFrames[0].location.lineNumber + 1); send('Debugger.resume'); };`;

test('--inspect-brk stops in the selected test, and --gtest_break_on_failure at its failure', async () => {
  const folder = project({
    'T.test.cjs': testFile("test('a', () => {});\ntest('b', () => {\n  expect.true(false);\n});"),
  });
  const { child, ended } = folder.start([
    '--inspect-brk=127.0.0.1:0',
    'T.test.cjs:3',
    '--gtest_break_on_failure',
  ]);
  const heard = listen(child);
  await until(() => /ws:\/\/127\.0\.0\.1\S+\n/.test(heard.text), 'the inspector');
  const client = start(process.execPath, [
    '--experimental-websocket',
    '-e',
    DEBUGGER,
    /ws:\S+/.exec(heard.text)[0],
  ]);
  const stops = (await client.ended).stdout.trim().split('\n');
  assert.deepEqual([stops[0], stops.length, (await ended).code], ['3', 2, 1]);
});

test('a test file run with plain node says how to run it', async () => {
  const folder = project({ 'T.test.cjs': testFile("test('a', () => {});") });
  const run = await start(process.execPath, ['T.test.cjs'], { cwd: folder.root }).ended;
  assert.equal(run.code, 1);
  assert.match(run.stderr, /Run this file with: npx deathtest .*T\.test\.cjs/);
});

test('a second installed copy loses no test', async () => {
  const file = testFile("test('a', () => expect.true(false));");
  const folder = recordedProject({ 'same/T.test.cjs': file, 'older/U.test.cjs': file });
  for (const name of ['same', 'older']) {
    for (const part of ['dist', 'package.json'])
      cpSync(join(repository, part), folder.path(`${name}/node_modules/deathtest/${part}`), {
        recursive: true,
      });
  }
  const entry = 'older/node_modules/deathtest/dist/index.cjs';
  folder.write(entry, folder.read(entry).replace(/'\d+\.\d+\.\d+'/, "'0.0.1'"));
  const run = await folder.run([]);
  assert.deepEqual(run.statuses.toSorted(), ['T.a failed', 'U.(load) failed']);
  assert.match(run.of('U.(load)').text, /imports deathtest 0\.0\.1.*Two copies are installed/);
});
