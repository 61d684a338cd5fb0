// Each program runs through our loader, and as tsc compiles it with the whole project in view. The results have to agree.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, repository, start } from '../../support/project.js';
import { PROJECTS } from './fixtures/programs.js';
import { problems, runCases } from './results.js';

const json = JSON.stringify;
const node = (args, cwd) => start(process.execPath, args, { cwd }).ended;

function projectOf({ options, programs }, type) {
  const sources = Object.entries(programs).flatMap(([name, files]) => [
    ...Object.entries(files).map(([file, source]) => [`${name}/${file}.ts`, source]),
    [
      `${name}/run.test.ts`,
      `import * as main from './main.js'; declare const it: any, console: any;
      it('${name}', async () => { await (main as any).done; console.log(JSON.stringify(main.result)); });`,
    ],
  ]);
  const common = { module: 'nodenext', strict: true, lib: ['esnext'], types: [] };
  const folder = project({
    ...Object.fromEntries(sources),
    'package.json': json({ type, imports: { '#resolution/*': './resolution/*' } }),
    'tsconfig.json': json({ compilerOptions: { ...common, ...options } }),
    'workspace/package.json': json({
      name: 'workspace',
      type,
      exports: { source: './index.js', default: './stale.js' },
    }),
    'workspace/index.ts': "export const from = 'source';",
    'workspace/stale.js': "throw new Error('the stale build was loaded');",
    'globals.cjs': 'globalThis.it = (_, body) => body();',
  });
  symlinkSync('../workspace', folder.path('node_modules/workspace'));
  return folder;
}

for (const [title, definition] of Object.entries(PROJECTS)) {
  for (const type of ['module', 'commonjs']) {
    test(`${title} TypeScript means what it does to tsc (${type})`, async (t) => {
      const folder = projectOf(definition, type);
      const { cases } = await runCases(folder);
      assert.deepEqual(problems(cases), []);
      const compiled = await node([join(repository, 'node_modules/typescript/bin/tsc')], folder.root);
      assert.equal(compiled.code, 0, compiled.output);
      for (const name of Object.keys(definition.programs)) {
        await t.test(name, async () => {
          const wanted = await node(
            ['--conditions=source', '--require=./globals.cjs', `${name}/run.test.js`],
            folder.root,
          );
          assert.equal(wanted.code, 0, wanted.output);
          assert.deepEqual(
            JSON.parse(cases.find(({ title }) => title === name).output),
            JSON.parse(wanted.stdout),
          );
        });
      }
    });
  }
}
