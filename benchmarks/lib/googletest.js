// What one more death assertion costs, here and in GoogleTest's fast style. It needs g++ and libgtest-dev.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { costOfOneMore } from './measure.js';
import { deathtest, prepare } from './runners.js';

const ASSERTIONS = { few: 100, many: 2100 };

const PROGRAM = `#include <gtest/gtest.h>
#include <cstdio>
#include <cstdlib>
void Main() { fputs("usage: tool FILE\\n", stderr); exit(2); }
TEST(ToolDeathTest, Usage) {
  for (int left = atoi(getenv("ASSERTIONS")); left > 0; left--) EXPECT_EXIT(Main(), testing::ExitedWithCode(2), "usage");
}
`;

function compile(folder) {
  writeFileSync(join(folder, 'tool.cc'), PROGRAM);
  execFileSync('c++', ['-O2', '-o', 'tool', 'tool.cc', '-lgtest', '-lgtest_main', '-pthread'], {
    cwd: folder,
  });
  return (count) => ({
    cwd: folder,
    argv: ['env', `ASSERTIONS=${count}`, './tool', '--gtest_death_test_style=fast'],
    tests: 1,
    passed: (output) => Number(/\[ {2}PASSED {2}\] (\d+)/.exec(output)?.[1]),
  });
}

/** Milliseconds for each, by name. Both sides repeat the assertion within one test. */
export function measureDeathAssertion(newFolder, runs) {
  const own = (flags) => (count) =>
    prepare(newFolder(), 'deathtest', deathtest([...flags, '--timeout=0']), {
      files: 1,
      tests: 1,
      head: "const { expect, exitedWithCode } = require('deathtest'); const main = () => { console.error('usage: tool FILE'); process.exit(2); };",
      body: `for (let left = ${count}; left > 0; left--) await expect.exit(main, exitedWithCode(2), /usage/);`,
    });
  const makers = {
    deathtest: own([]),
    'deathtest --no-borrow': own(['--no-borrow']),
    GoogleTest: compile(newFolder()),
  };
  return costOfOneMore(makers, ASSERTIONS, runs);
}

export function printDeathAssertion(costs) {
  console.log('\nOne more death assertion (target: at most twice as long as in GoogleTest)');
  for (const [name, ms] of Object.entries(costs))
    console.log(
      `  ${name.padEnd(30)}${ms.toFixed(2)} ms, ${(ms / costs.GoogleTest).toFixed(2)} times as long`,
    );
}
