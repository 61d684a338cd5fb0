// Holds the verdict that we give a file under --isolation=file against the exit code of the file's own runner.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { start } from '../../support/project.js';

const AT_ONCE = 3;

/** The first cell of each row in a page's table of differences. */
function rowsOf(page) {
  const text = readFileSync(new URL(`../../../docs/${page}`, import.meta.url), 'utf8');
  return [...text.split('## What differs')[1].matchAll(/^\| (.+?) \|/gm)].map(([, cell]) => cell);
}

/** An exit code is for a whole command, so each file gets its own. */
async function theirVerdicts(root, files, args) {
  const verdicts = {};
  const left = [...files];
  async function takeTurns() {
    for (let file = left.shift(); file; file = left.shift()) {
      const { code, output } = await start(process.execPath, [...args, file], { cwd: root }).ended;
      verdicts[file] = { verdict: code === 0 ? 'passed' : 'failed', output };
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, takeTurns));
  return verdicts;
}

/**
 * An entry of `corpus` is a source, or `{ source, row, here }` for a file whose verdict may differ: `row` is how that
 * row of the page's table starts, and `here` is our verdict. `folder.testFiles` are the entries' files, in order.
 */
export async function compareVerdicts(t, { corpus, folder, page, theirArgs, ourArgs }) {
  const [theirs, run] = await Promise.all([
    theirVerdicts(folder.root, folder.testFiles, theirArgs),
    folder.run(['--isolation=file', ...ourArgs]),
  ]);
  const rows = rowsOf(page);
  for (const [index, { row, here }] of Object.values(corpus).entries()) {
    const file = folder.testFiles[index];
    await t.test(file, () => {
      const results = run.results.filter((result) => result.file === file);
      assert.ok(results.length > 0, `It has no result.\n${run.output}`);
      const ours = results.some(({ status }) => status === 'failed') ? 'failed' : 'passed';
      const texts = results.map(({ id, status, text }) => `${id} ${status} ${text}`).join('\n');
      if (row)
        assert.ok(
          rows.some((cell) => cell.startsWith(row)),
          `docs/${page} has no row "${row}".`,
        );
      const wanted = row ? here : theirs[file].verdict;
      assert.equal(ours, wanted, `It ${ours} here.\n${texts}\nIts own runner said:\n${theirs[file].output}`);
    });
  }
  return run;
}

export const sourcesOf = (corpus) =>
  Object.fromEntries(Object.entries(corpus).map(([name, entry]) => [name, entry.source ?? entry]));
