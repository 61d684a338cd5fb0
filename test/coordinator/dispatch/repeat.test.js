import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../../support/project.js';
import { testFile } from '../../support/verdicts.js';

for (const [style, repeats] of [
  ['fast', 100],
  ['threadsafe', 25],
]) {
  test(`the coordinator keeps no object for each repeat (${style})`, async () => {
    const folder = project({
      'T.test.cjs': testFile("test('a', () => {});"),
      // queryObjects collects the garbage, and then counts promises, functions, arrays and all other objects.
      'deathtest.config.cjs': `const counts = [];
        const count = () => require('node:v8').queryObjects(Object, { format: 'count' });
        count();
        module.exports = { listeners: [{
          onTestIterationStart({ iteration }) { if (iteration === 5 || iteration === ${5 + repeats}) counts.push(count()); },
          onTestProgramEnd() { require('node:fs').writeFileSync('growth', String(counts[1] - counts[0])); },
        }] };`,
    });
    const run = await folder.run([`--style=${style}`, `--repeat=${6 + repeats}`]);
    assert.equal(run.code, 0, run.output);
    assert.ok(Number(folder.read('growth')) < repeats, `${folder.read('growth')} more objects`);
  });
}
