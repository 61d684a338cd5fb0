import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { problems, runCases } from './results.js';

const SOURCE = "export const from: string = 'source';";
const imports = { '#u': './src/u.js', '#out/*': './dist/*.js', '#plain': './dist/plain.js' };

for (const [type, rootDir] of [
  ['commonjs', 'src'],
  ['module', undefined],
]) {
  test(`"imports" lead to the source, not to what was compiled from it (${type})`, async () => {
    const built = type === 'module' ? "export const from = 'built';" : "exports.from = 'built';";
    const folder = project({
      'package.json': JSON.stringify({ type, imports }),
      'tsconfig.json': JSON.stringify({ compilerOptions: { module: 'nodenext', outDir: 'dist', rootDir } }),
      'src/u.ts': SOURCE,
      'src/u.js': built,
      'src/stale.ts': SOURCE,
      'dist/stale.js': built,
      'src/unbuilt.ts': SOURCE,
      'dist/plain.js': built,
      'src/a.test.ts': `import { from as a } from '#u'; import { from as b } from '#out/stale';
        import { from as c } from '#out/unbuilt'; import { from as d } from '#plain';
        it('imports', () => console.log(a, b, c, d));`,
    });
    const { cases } = await runCases(folder);
    assert.deepEqual(problems(cases), []);
    assert.equal(cases[0].output, 'source source source built\n');
  });
}
