// What macOS does differently, played on Linux by a module that every process loads first.
import { verdictTable } from '../../support/verdicts.js';
import { withoutAddon } from '../../support/without-addon.js';

const LIKE_MACOS = `const childProcess = require('node:child_process');
const { spawn } = childProcess;
// Its shell drops the variables of the dynamic linker.
const forShell = (file, options) => file !== '/bin/sh' || !options?.env ? options
  : { ...options, env: Object.fromEntries(Object.entries(options.env).filter(([name]) => !name.startsWith('DYLD_'))) };
childProcess.spawn = (file, args, options) => spawn(file, args, forShell(file, options));
// node-pty prints nothing there when exec fails.
const pty = require(require.resolve('@lydell/node-pty', { paths: [${JSON.stringify(withoutAddon())}] }));
const { spawn: spawnInTerminal } = pty;
pty.spawn = (file, args, options) => file.includes('missing')
  ? spawnInTerminal('false', [], options) : spawnInTerminal(file, args, forShell(file, options));
if (!process.env.HAS_BEGUN) Object.assign(process.env, { HAS_BEGUN: '1', DYLD_LIBRARY_PATH: "/a b/'$c" });`;

const start = (name) =>
  `() => { fs.chmodSync('${name}', 0o755); return expect.death(command('./${name}'), { tty: true }); }`;
const HAS_VARIABLE = `fs.readFileSync('/proc/self/environ', 'utf8').split('\\0').includes("DYLD_LIBRARY_PATH=/a b/'$c")`;

verdictTable(
  'as on macOS',
  {
    MissingInterpreter: [start('missing.sh'), 'failed', /could not be started.*\/no\/such/s],
    MissingInnerInterpreter: [start('missing-inner.sh'), 'failed', /could not be started.*\/no\/such/s],
    NoProgram: [start('garbage'), 'failed', /could not be started/],
    Script: [start('good.sh'), 'passed'],
    ScriptForTheShell: [start('bare.sh'), 'passed'],
    LinkerVariables: [`() => expect.true(${HAS_VARIABLE})`, 'passed'],
    LinkerVariablesInTerminal: [
      `() => expect.exit(() => process.exit(${HAS_VARIABLE} ? 3 : 4), exitedWithCode(3), { tty: true })`,
      'passed',
    ],
  },
  {
    modes: [[]],
    home: withoutAddon(),
    env: { NODE_OPTIONS: '--require=./like-macos.cjs' },
    before: "fs.chmodSync('missing.sh', 0o755)",
    files: {
      'like-macos.cjs': LIKE_MACOS,
      'missing.sh': '#!/no/such/interpreter -x\n',
      'missing-inner.sh': '#!./missing.sh\n',
      garbage: '\x01\x02\0\0\0\0\n',
      'good.sh': '#! /bin/sh -e\nexit 1\n',
      'bare.sh': 'exit 1\n',
    },
  },
);
