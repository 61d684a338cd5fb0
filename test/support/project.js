// Runs the real command on small projects in temporary folders.
import { spawn } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const repository = join(dirname(fileURLToPath(import.meta.url)), '../..');
export const bin = join(repository, 'bin/deathtest.cjs');

const AMBIENT =
  /^(CI|GITHUB_ACTIONS|GITHUB_STEP_SUMMARY|NO_COLOR|FORCE_COLOR|NODE_ENV|NODE_TEST_CONTEXT|NODE_EXTRA_CA_CERTS|GTEST_.*)$/;
export const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !AMBIENT.test(name)),
);

const folders = [];
process.on('exit', () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'project-')));
  folders.push(folder);
  return folder;
}

/** Starts a program. `ended` gives `{ code, signal, stdout, stderr, output }`. */
export function start(file, args, { env, ...options } = {}) {
  const child = spawn(file, args, {
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: 120_000,
    killSignal: 'SIGKILL',
    env: { ...cleanEnv, ...env },
    ...options,
  });
  const heard = { stdout: '', stderr: '', output: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name]?.setEncoding('utf8').on('data', (text) => {
      heard[name] += text;
      heard.output += text;
    });
  }
  const ended = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...heard }));
  });
  return { child, ended };
}

/** A folder holding `files` (path → content), in which `deathtest` is installed. */
export function project(files = {}) {
  const root = temporaryFolder();
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(repository, join(root, 'node_modules/deathtest'));
  const path = (name) => join(root, name);
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  const read = (name) => readFileSync(path(name), 'utf8');
  /** `shell` is a line that sets up limits or redirections first. `home` is another copy of the package. */
  function launch(args = [], { nodeArgs = [], shell, home = repository, ...options } = {}) {
    const words = [process.execPath, ...nodeArgs, join(home, 'bin/deathtest.cjs'), ...args];
    const [file, ...rest] = shell ? ['bash', '-c', `${shell}; exec "$@"`, 'bash', ...words] : words;
    // Left to itself, the runner forks where there are as few tests as most of these projects have.
    const atOnce = args.includes('--borrow') && { DEATHTEST_ALWAYS_BORROW: '1' };
    return start(file, rest, { cwd: root, ...options, env: { ...atOnce, ...options.env } });
  }
  const run = (args, options) => launch(args, options).ended;
  return { root, path, read, write, start: launch, run };
}
