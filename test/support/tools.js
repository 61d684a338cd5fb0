// For the *.check.js files, which need what .ci/install-tools has put into $TOOLS, and the tarball of `npm run package`.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { project, repository } from './project.js';

assert.ok(process.env.TOOLS, 'Set TOOLS. CONTRIBUTING.md says how.');

export const tool = (path) => join(process.env.TOOLS, path);
export const tarball = tool(readdirSync(process.env.TOOLS).find((name) => name.endsWith('.tgz')));

/** A project with the tarball unpacked into it, and the repository's own dependencies behind that. */
export function projectWithTarball(files) {
  const folder = project(files);
  const home = folder.path('node_modules/deathtest');
  rmSync(home);
  execFileSync('tar', ['xzf', tarball, '--transform=s/^package/deathtest/'], {
    cwd: folder.path('node_modules'),
  });
  symlinkSync(join(repository, 'node_modules'), join(home, 'node_modules'));
  return { ...folder, home, bin: join(home, 'bin/deathtest.cjs') };
}

/** Each case of a JSON report, by its title, with its messages as `text`. */
export function casesIn(json) {
  const cases = JSON.parse(json).testsuites.flatMap(({ testsuite }) =>
    testsuite.map(({ deathtest }) => deathtest),
  );
  return Object.fromEntries(
    cases.map((each) => [each.title, { ...each, text: each.parts.map(({ message }) => message).join('\n') }]),
  );
}
