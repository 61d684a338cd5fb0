// Fails if a folder of src/ imports one that is not below it, or if files import each other in a circle.
// Imports of types count too. Usage: node scripts/check-imports.js [FOLDER]
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

// A folder may import those after it in its own list. docs/architecture.md describes each.
const within = (parent, folders) => folders.split(' ').map((folder) => `${parent}/${folder}`);
const COORDINATOR = within('coordinator', 'cli dispatch supervise report config');
const RUNNER = within('runner', 'worker warm compat execute define');
const LIBRARY = within('library', 'death mock assert matchers');
const COMMON = within('common', 'plan print record input protocol');
// Forking has no need of the loader, nor the loader of forks.
const SYSTEMS = ['process files native node', 'loader node'].map((folders) => within('system', folders));
const ORDERS = [COORDINATOR, [...RUNNER, ...LIBRARY], ['guest', ...LIBRARY]].flatMap((top) =>
  SYSTEMS.map((system) => ['entry', 'index.ts', ...top, ...system, ...COMMON]),
);

const root = process.argv[2] ?? fileURLToPath(new URL('../src', import.meta.url));
const files = readdirSync(root, { recursive: true }).filter((file) => file.endsWith('.ts'));
const folderOf = (file) =>
  file
    .split(sep)
    .slice(0, /^(entry|guest)\b/.test(file) ? 1 : 2)
    .join('/');

function importsOf(file) {
  const code = readFileSync(join(root, file), 'utf8').replace(/^\s*(\/\/|\/?\*).*/gm, '');
  const found = code.matchAll(/(?:from |import |import\(|require\()'(\.[^']+)\.js'/g);
  return [...new Set([...found].map(([, path]) => join(dirname(file), `${path}.ts`)))];
}

function mayImport(from, to) {
  return ORDERS.some((order) => order.includes(from) && order.indexOf(from) <= order.indexOf(to));
}

const imports = new Map(files.map((file) => [file, importsOf(file)]));
const problems = [];
const visited = new Set();

function findCircles(file, path) {
  if (path.includes(file))
    problems.push(`A circle: ${[...path.slice(path.indexOf(file)), file].join(' -> ')}`);
  if (visited.has(file)) return;
  visited.add(file);
  for (const target of imports.get(file) ?? []) findCircles(target, [...path, file]);
}

for (const [file, targets] of imports) {
  for (const target of targets.filter((each) => !mayImport(folderOf(file), folderOf(each))))
    problems.push(`${file} imports ${target}, which is not below it in the order of folders`);
  findCircles(file, []);
}
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
