// The lint rule that keeps Node's private parts in system/node.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, repository, start } from '../support/project.js';

const SLIPS = [
  'process._getActiveHandles();',
  'const { moduleLoadList } = anything;',
  "socket['_handle'].fd;",
  'const privates = process as unknown as Privates;',
  "getBuiltinModule('internal/timers');",
  "file.startsWith('node:internal/process/');",
  "spawn(node, ['--expose-internals']);",
  "import { nodeInternal } from '../../system/node/internals.js';",
  'process.emit = emit;',
  'Math.random ??= random;',
  'globalThis.setTimeout = fake;',
  "import { Socket } from 'node:net'; Socket.prototype.connect = connect;",
  "Object.defineProperty(Object.prototype, 'flags', {});",
  "Reflect.deleteProperty(process, 'send');",
];
const FINE = `process.exitCode = 1; delete process.env.NAME; process.env.NAME = 'a'; const check = (_call) => _call;
  Object.assign(globalThis, { describe }); const own = {}; own.member = 1; Object.assign(own, {});`;

function check(files) {
  const folder = project(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`src/${name}`, text])),
  );
  return start(process.execPath, [join(repository, 'scripts/check-node-parts.js'), folder.path('src')]).ended;
}

test('it names each line that uses a private part or patches a built-in', async () => {
  const { code, stderr } = await check({ 'runner/execute/a.ts': SLIPS.join('\n') });
  const lines = new Set(
    Array.from(stderr.matchAll(/^runner\/execute\/a\.ts:(\d+): /gm), ([, line]) => SLIPS[line - 1]),
  );
  assert.deepEqual([code, [...lines]], [1, SLIPS]);
});

test('it accepts the same in system/node, and what Node means to be set anywhere', async () => {
  const { code, stderr } = await check({ 'system/node/a.ts': SLIPS.join('\n'), 'runner/execute/b.ts': FINE });
  assert.deepEqual([code, stderr], [0, '']);
});
