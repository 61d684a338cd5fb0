import { inertLine } from '../../common/print/inert.js';
import type { TestInfo } from '../../common/protocol/results.js';
import type { Settings } from '../config/settings.js';
import { flush, print } from './console/output.js';
import { jsonListing } from './files/json.js';
import type { ListedSuite } from './files/schema.js';
import { writeAtomically } from './files/write.js';
import { xmlListing } from './files/xml.js';
import { groupBy } from './group-by.js';
import { placeOf } from './text.js';

/** GoogleTest's own limit. */
const MAX_PARAM_LENGTH = 250;

/** Drivers run each listed id through a filter, which selects it in every file. So each is listed once. */
function distinctSuites(tests: TestInfo[]): ListedSuite[] {
  return [...groupBy(tests, ({ suite }) => suite)].map(([name, own]) => {
    const distinct = [...groupBy(own, (test) => test.name).values()].map(([first]) => first as TestInfo);
    return { name, tests: testByTest(distinct) };
  });
}

/** A parameterised suite runs value by value, and GoogleTest lists all the values of one test together. */
function testByTest(tests: TestInfo[]): TestInfo[] {
  return [...groupBy(tests, ({ name }) => name.split('/')[0]).values()].flat();
}

function paramComment(label: string, param: string | undefined): string {
  if (param === undefined) return '';
  const characters = [...inertLine(param)];
  const text = characters.slice(0, MAX_PARAM_LENGTH).join('');
  // After a backslash, CMake would join the next line to this one and lose that test.
  const ending = characters.length > MAX_PARAM_LENGTH ? '...' : text.endsWith('\\') ? ' ' : '';
  return `  # ${label} = ${text}${ending}`;
}

function printGtestListing(suites: ListedSuite[]): void {
  for (const { name, tests } of suites) {
    print(`${name}.${paramComment('TypeParam', tests[0]?.typeParam)}\n`);
    for (const test of tests) print(`  ${test.name}${paramComment('GetParam()', test.valueParam)}\n`);
  }
}

function printPlainListing(tests: TestInfo[]): void {
  for (const test of tests) {
    const place = placeOf(test) + (test.definedIn && test.definedIn !== test.file ? ` in ${test.file}` : '');
    const params = paramComment('TypeParam', test.typeParam) + paramComment('GetParam()', test.valueParam);
    print(`${test.id}  ${inertLine(place)}${test.disabled ? '  (disabled)' : ''}${params}\n`);
  }
}

export function printListing(settings: Settings, tests: TestInfo[]): void {
  const suites = distinctSuites(tests);
  const total = suites.reduce((sum, suite) => sum + suite.tests.length, 0);
  for (const { format, path } of settings.outputs) {
    writeAtomically(path, (format === 'json' ? jsonListing : xmlListing)(suites, total));
  }
  if (settings.reporters.includes('gtest')) printGtestListing(suites);
  else printPlainListing(tests);
  flush();
}
