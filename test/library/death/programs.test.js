import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { command, exitedWithCode, expect } from 'deathtest';
import { verdictTable, WAYS } from '../../support/verdicts.js';

// Each program runs twice: as a command, and as a function that requires it.
const files = {
  'echo.cjs': `let text = ''; process.stdin.on('data', (data) => { text += data; }).on('end', () => {
    console.log(text, process.env.GREETING, process.env.HOME, require('node:path').basename(process.cwd())); process.exit(3); });`,
  'server.cjs': `const server = require('node:http').createServer((_, response) => response.end('hi'));
    server.listen(0, '127.0.0.1', () => console.log('listening on ' + server.address().port));
    process.on('SIGTERM', () => server.close(() => console.log('drained')));`,
  'prompt.cjs': `const lines = require('node:readline').createInterface({ input: process.stdin, output: process.stdout });
    lines.question(process.stdin.isTTY && process.stderr.isTTY ? 'Name? ' : 'no terminal', (name) => {
      console.error('x'.repeat(20000), 'hello ' + name); process.exit(4); });`,
  'sleeper.cjs': "setInterval(() => {}, 1000); console.log('sleeping');",
  'processes.mjs': readFileSync(new URL('../../support/processes.js', import.meta.url)),
  'sub/keep': '',
  'colours.sh': String.raw`printf '\033[32m?\033[39m \033[1mName\033'; sleep 0.05; printf '[22m: '; read name; printf 'Hello \033[1m%s\033[0m\n' $name; exit 5`,
  'broken.sh': '#!/no/such/interpreter\n',
};

const rows = {};
for (const [kind, run] of Object.entries({
  Command: (name) => `command(process.execPath, [__dirname + '/${name}'])`,
  Function: (name) => `() => require('./${name}')`,
})) {
  const exits = (name, predicate, options) => `() => expect.exit(${run(name)}, ${predicate}, ${options})`;
  Object.assign(rows, {
    [`${kind}Options`]: [
      exits(
        'echo.cjs',
        'exitedWithCode(3)',
        "{ stdin: 'in', env: { GREETING: 'hi', HOME: undefined }, cwd: 'sub', stdout: 'in hi undefined sub' }",
      ),
      'passed',
    ],
    [`${kind}Drains`]: [
      exits(
        'server.cjs',
        'exitedWithCode(0)',
        `{ stdout: 'drained', async interact(child) { const [, port] = await child.waitFor(/on (\\d+)/);
        const body = await new Promise((resolve) => require('node:http').get({ host: '127.0.0.1', port, agent: false }, (reply) => reply.on('data', resolve)));
        expect.eq(String(body), 'hi'); child.kill('SIGTERM'); } }`,
      ),
      'passed',
    ],
    [`${kind}Prompt`]: [
      exits(
        'prompt.cjs',
        'exitedWithCode(4)',
        "{ tty: true, stdout: 'hello Ada', async interact(child) { await child.waitFor('Name? '); child.write('Ada\\r'); } }",
      ),
      'passed',
    ],
    [`${kind}CtrlC`]: [
      exits(
        'sleeper.cjs',
        "killedBySignal('SIGINT')",
        "{ tty: true, async interact(child) { await child.waitFor('sleeping'); child.write('\\x03'); } }",
      ),
      'passed',
    ],
    [`${kind}NeverPrints`]: [
      exits(
        'echo.cjs',
        'exitedWithCode(3)',
        "{ async interact(child) { child.end(); await child.waitFor('absent'); } }",
      ),
      'failed',
      /ended without printing 'absent'/,
    ],
    [`${kind}TimesOut`]: [
      exits('sleeper.cjs', '() => true', "{ timeout: 200, interact: (child) => child.waitFor('absent') }"),
      'failed',
      /timed out after 200 ms, while interact waited for 'absent'/,
    ],
    [`${kind}InteractThrows`]: [
      exits('sleeper.cjs', '() => true', "{ interact() { throw new Error('mine'); } }"),
      'failed',
      /interact failed: Error: mine/,
    ],
    [`${kind}BadFolder`]: [
      exits('echo.cjs', '() => true', "{ cwd: 'nowhere' }"),
      'failed',
      /could not be started: the cwd .*nowhere/,
    ],
  });
}

verdictTable(
  'programs',
  {
    ...rows,
    Missing: ["() => expect.death(command('no-such-program'))", 'failed', /could not be started.*ENOENT/],
    NotExecutable: ["() => expect.death(command('./sub/keep'))", 'failed', /could not be started.*EACCES/],
    MissingInTerminal: [
      "() => expect.death(command('no-such-program'), { tty: true })",
      'failed',
      /could not be started/,
    ],
    BadInterpreterInTerminal: [
      "() => { fs.chmodSync('broken.sh', 0o755); return expect.death(command('./broken.sh'), { tty: true }); }",
      'failed',
      /could not be started/,
    ],
    PromptInColour: [
      "() => expect.exit(command('sh', ['colours.sh']), exitedWithCode(5), { tty: true, timeout: 5000, async interact(child) { await child.waitFor('? Name: '); child.write('Ada\\r'); await child.waitFor('\\x1b[1mAda'); await child.waitFor(/Hello Ada/); } })",
      'passed',
    ],
    StderrInTerminal: [
      "() => expect.death(command('false'), { tty: true, stderr: 'x' })",
      'failed',
      /cannot match stderr/,
    ],
    CommandMayExitWithZero: [
      "() => expect.exit(command('echo', ['$HOME; *']), exitedWithCode(0), { stdout: '$HOME; *' })",
      'passed',
    ],
    GrandchildHoldsOutput: [
      "async () => { const { stdout } = await expect.death(command('sh', ['-c', 'sleep 60 & echo $!; exit 1'])); await sleep(100); expect.false(require('./processes.mjs').isRunning(stdout)); }",
      'passed',
    ],
    SamePromptTwice: [
      "() => expect.exit(command('sh', ['-c', 'echo \"> \"; read a; sleep 0.1; echo $a; echo \"> \"; read b; exit 2']), exitedWithCode(2), { async interact(child) { await child.waitFor('> '); child.write('one\\n'); expect.that((await child.waitFor('> ')).input, require('deathtest/matchers').hasSubstr('one')); } })",
      'passed',
    ],
  },
  { files, modes: WAYS.map((way) => [...way, '--isolation=file']) },
);

test('outside the runner, a command works and a wrong verdict throws', async () => {
  const exitsWithThree = command('sh', ['-c', 'echo bad >&2; exit 3']);
  assert.equal((await expect.exit(exitsWithThree, exitedWithCode(3), /bad/)).code, 3);
  await assert.rejects(expect.exit(exitsWithThree, exitedWithCode(4)), /not with expected exit code/);
  await assert.rejects(
    expect.death(() => {}),
    /failed to die/,
  );
});
