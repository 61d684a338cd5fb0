// What a test file costs in each format, when it imports 20 small modules that all the files share.
import { project } from '../test/support/project.js';

const FILES = 40;
const MODULES = 20;
const TARGET_RATIO = 2;

const FORMATS = {
  CommonJS: 'cjs',
  'ES modules': 'mjs',
  'TypeScript as ES modules': 'mts',
  'TypeScript as CommonJS': 'ts',
};

function sources(extension) {
  const type = extension.endsWith('ts') ? ': number' : '';
  const isCommonJs = extension === 'cjs';
  const files = {};
  let suite = '';
  for (let index = 0; index < MODULES; index++) {
    const [name, path] = [`add${index}`, `./m${index}.${extension}`];
    files[path] = `${isCommonJs ? 'exports.' : 'export const '}${name} = (n${type}) => n + ${index};`;
    suite += isCommonJs ? `const { ${name} } = require('${path}');` : `import { ${name} } from '${path}';`;
    suite += `${name}(1);\n`;
  }
  for (let index = 0; index < FILES; index++)
    files[`f${index}.test.${extension}`] = `${suite}it('runs', () => {});`;
  return files;
}

async function msPerFile(folder) {
  const start = performance.now();
  const { code, output } = await folder.run(['--globals', '--jobs=1', '--isolation=file']);
  if (code !== 0) throw new Error(output);
  return (performance.now() - start) / FILES;
}

let baseline;
console.log(`Target: with a warm cache, at most ${TARGET_RATIO} times the cost of CommonJS.`);
for (const [name, extension] of Object.entries(FORMATS)) {
  const folder = project(sources(extension));
  const first = await msPerFile(folder);
  const again = await msPerFile(folder);
  baseline ??= again;
  const ratio = (again / baseline).toFixed(2);
  console.log(`${name.padEnd(25)} ${first.toFixed(1)} ms a file, then ${again.toFixed(1)} ms (${ratio}×)`);
}
