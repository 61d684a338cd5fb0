import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { INCLUDE_NODE } from '../support/headers.js';
import { repository, temporaryFolder } from '../support/project.js';

/** Compiles teardown.cc into a folder of its own, and gives the addon's path. */
export function buildAddon(...flags) {
  const cwd = temporaryFolder();
  const source = join(repository, 'test/oracle/teardown.cc');
  execFileSync('c++', ['-shared', '-fPIC', ...flags, ...INCLUDE_NODE, '-o', 'teardown.node', source], {
    cwd,
  });
  return join(cwd, 'teardown.node');
}
