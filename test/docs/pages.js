import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repository } from '../support/project.js';

export const read = (page) => readFileSync(join(repository, page), 'utf8');

export const MANUAL = readdirSync(join(repository, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

/**
 * The code in `text`, as a project's files. A block fenced as `ts fragment` is left out, and one that starts with a
 * comment holding a file name is written to that file.
 */
export function filesIn(text) {
  const blocks = [...text.matchAll(/^```(ts|js)\n([\s\S]*?)^```$/gm)];
  return Object.fromEntries(
    blocks.map(([, language, code], index) => [
      /^\/\/ (\S+\.\w+)\n/.exec(code)?.[1] ?? `block${index}.test.${language}`,
      code,
    ]),
  );
}

/** The counts in a run's last line, such as "2 passed, 1 skipped". */
export const countsOf = ({ stdout }) => /^PASSED {2}(.*) \(/m.exec(stdout)?.[1];
