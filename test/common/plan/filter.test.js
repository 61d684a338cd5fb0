import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { require } from 'tsx/cjs/api';

const { compileFilter, compileGrep } = require('../../../src/common/plan/filter.ts', import.meta.url);

/** The rule as GoogleTest's manual states it, with no care for speed. */
function model(filter, id) {
  const matches = ([first, ...pattern], text) => {
    if (first === undefined) return text.length === 0;
    if (first === '*') return [...text, ''].some((_, taken) => matches(pattern, text.slice(taken)));
    return text.length > 0 && (first === '?' || first === text[0]) && matches(pattern, text.slice(1));
  };
  const inList = (list) => list.split(':').some((pattern) => matches([...pattern], [...id]));
  const [positive, ...negative] = filter.split('-');
  return inList(positive || '*') && !inList(negative.join('-'));
}

test('a filter agrees with a simple model', () => {
  const text = (units, minLength) => fc.string({ unit: fc.constantFrom(...units), minLength, maxLength: 7 });
  const verdicts = { true: 0, false: 0 };
  fc.assert(
    fc.property(text('aab.𝒳***?:-[', 0), text('aaab.𝒳', 1), (filter, id) => {
      const selected = compileFilter(filter)(id);
      verdicts[selected]++;
      assert.equal(selected, model(filter, id));
    }),
    { seed: 1, numRuns: 5000 },
  );
  assert.ok(verdicts.true > 500 && verdicts.false > 500, JSON.stringify(verdicts));
});

test('filters select what the manual says', () => {
  const ids = ['Foo.Bar', 'Foo.Baz', 'Food.Null', 'P/Foo.Bar/0', 'Über.Straße'];
  const selections = {
    '': ids,
    'Foo.*': ['Foo.Bar', 'Foo.Baz'],
    'Foo.*-Foo.Bar': ['Foo.Baz'],
    '-Foo*:P/*': ['Über.Straße'],
    '*Null*:*/0': ['Food.Null', 'P/Foo.Bar/0'],
    '?ber.Stra?e': ['Über.Straße'],
    'Foo.Ba[rz]': [],
    'foo.bar': [],
    Foo: [],
  };
  for (const [filter, selected] of Object.entries(selections)) {
    assert.deepEqual(ids.filter(compileFilter(filter)), selected, filter);
  }
});

test('a pattern that would make a regular expression backtrack for ever still ends', () => {
  assert.equal(compileFilter(`${'*a'.repeat(60)}b`)('a'.repeat(300)), false);
});

test('grep takes a source or /source/flags, and keeps no state between titles', () => {
  assert.deepEqual(['a port', 'A Port', 'porch'].filter(compileGrep('port$')), ['a port']);
  assert.deepEqual(['a port', 'A Port', 'porch'].filter(compileGrep('/port/gi')), ['a port', 'A Port']);
  assert.deepEqual(['GET /api/users', 'api'].filter(compileGrep('/api/users')), ['GET /api/users']);
});
