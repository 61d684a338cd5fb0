import assert from 'node:assert/strict';
import { test } from 'node:test';
import { typeErrors } from '../../support/types.js';

const narrowing = `
import { assert, expect, fail, staticAssertTypeEq, trace } from 'deathtest';
import { a, notNull } from 'deathtest/matchers';
declare function get<T>(): T;

const viaTrue = get<string | undefined>();
assert.true(viaTrue !== undefined);
staticAssertTypeEq<typeof viaTrue, string>();

const viaEq = get<unknown>();
assert.eq(viaEq, { port: 80 });
viaEq.port.toFixed();

const viaSame = get<unknown>();
assert.same(viaSame, get<Date>());
viaSame.getTime();

const viaNe = get<string | null | undefined>();
assert.ne(viaNe, null);
assert.ne(viaNe, undefined);
staticAssertTypeEq<typeof viaNe, string>();

const viaClass = get<unknown>();
assert.that(viaClass, a(Date));
viaClass.getTime();

const viaNotNull = get<string | null | undefined>();
assert.that(viaNotNull, notNull());
viaNotNull.trim();

const viaFail = get<string | undefined>();
if (viaFail === undefined) fail();
viaFail.trim();

const notNarrowed = get<string | undefined>();
expect.true(notNarrowed !== undefined);
// @ts-expect-error
notNarrowed.trim();

assert.throws(() => 1, AggregateError).errors;
(await assert.rejects(Promise.resolve(), AggregateError)).errors;
(await assert.resolves(async () => 'text')).trim();
// @ts-expect-error
(await expect.resolves(async () => 'text')).trim();
trace('sync', () => 'text').trim();
expect.noFatalFailure(async () => {}).then;

// @ts-expect-error
staticAssertTypeEq<string, number>();
// @ts-expect-error
staticAssertTypeEq<any, number>();
// @ts-expect-error
staticAssertTypeEq<{ readonly a: 1 }, { a: 1 }>();
`;

const imports = `
import { assert, expect } from 'deathtest';
import * as m from 'deathtest/matchers';
declare function get<T>(): T;
interface User { name: string; age: number; nick?: string; greet(): string }
const user = get<User>();
const numbers = get<number[]>();
const text = get<string>();
const count = get<number>();
const isMultipleOf = m.defineMatcher('isMultipleOf', (value: number, n: number) => value % n === 0);
`;

const ACCEPTED = `
expect.that(5, 6);
expect.that(5, m.eq(6));
expect.that(count, m._);
expect.that(count, m.allOf(m.ge(1), m.not(3), isMultipleOf(2)));
expect.that(count, m.anyOf(1, 2, m.gt(5n)));
expect.that(count, m.truly((value) => value.toFixed() === '1'));
expect.that(count, m.allOf(m.a(Number), m.notNull(), m.ne(3)));
expect.that(get<'a' | 'b'>(), m.anyOf('a', m.startsWith('b')));
expect.that(get<string | null>(), m.anyOf(m.isNull(), m.optional(m.hasSubstr('a'))));
expect.that(get<string | undefined>(), m.eq('a'));
expect.that(get<unknown>(), m.hasSubstr('a'));
expect.that(get<unknown>(), m.field('code', 'ENOENT'));
expect.that(get<any>(), m.elementsAre(1, 'a'));
expect.that(text, m.allOf(m.sizeIs(3), m.startsWith('a'), m.lt('b')));
expect.that(numbers, m.elementsAre(1, m.gt(1), m._));
expect.that([1, 2], m.unorderedElementsAre(2, 1));
expect.that(numbers, m.elementsAreArray(numbers.map(m.doubleEq)));
expect.that(get<readonly number[]>(), m.contains(m.ge(1)).times(2));
expect.that(numbers, m.contains(1).times(m.ge(2)));
expect.that(numbers, m.not(m.contains(1)));
expect.that(get<(number | string)[]>(), m.elementsAre(1, 'a'));
expect.that(new Set(numbers), m.isSubsetOf([1, m.gt(5)]));
expect.that(numbers, m.containerEq([1, 2]));
expect.that(numbers, m.pointwise(m.le(), [1, 2]));
expect.that(numbers, m.pointwise(m.eq(), [1, 2]));
expect.that(numbers, m.unorderedPointwise(m.doubleNear(0.1), [1, 2]));
expect.that(numbers, m.whenSorted(m.elementsAre(1, 2)));
expect.that(numbers, m.whenSortedBy((x, y) => y - x, [2, 1]));
expect.that(get<number[][]>(), m.each(m.elementsAre(1, m._)));
expect.that(get<Map<string, number>>(), m.contains(m.pair('a', m.ge(1))));
expect.that(get<Map<string, number>>(), m.each(m.key(m.startsWith('a'))));
expect.that(user, m.allOf(m.field('name', m.startsWith('A')), m.field('age', 3)));
expect.that(user, m.field('nick', 'Al'));
expect.that(user, m.property('greet', m.hasSubstr('hi')));
expect.that([user], m.contains(m.field('age', m.ge(18))));
expect.that(user, m.resultOf((value) => value.name.length, m.gt(2)));
expect.that(get<[number, string, number]>(), m.args([0, 2], m.lt()));
expect.that(get<[number, string, number]>(), m.args(0, 2, m.lt()));
expect.that(get<[number, number]>(), m.allArgs(m.lt()));
const isAdult = m.field('age', m.ge(18)); expect.that(user, isAdult);
const wide: m.Matcher<string> = get<m.Matcher<unknown>>();
expect.throws(() => 1, m.field('code', 'ENOENT'));
expect.throws(() => 1, m.allOf(m.a(Error), m.field('message', m.hasSubstr('a'))));
expect.throws(() => 1, m.hasSubstr('a'), 'message');
expect.throws(() => 1, m.truly((error) => error.code === 1));
expect.pred((x: number, y: string) => ({ ok: x > y.length }), 1, 'a');
expect.lt(1, 2n); expect.lt('a', 'b'); expect.lt(new Date(), new Date());
expect.true(m.explainMatchResult(m.gt(1), count));
numbers.filter(m.matches(m.gt(1)));
assert.that(text, m.hasSubstr('a'));
function generic<T>(value: T, other: T) { expect.that(value, m.eq(other)); expect.that(value, other); }
`;

const REFUSED = `
expect.that(count, m.hasSubstr('a'));
assert.that(count, m.hasSubstr('a'));
expect.that(count, 'a');
expect.that(count, m.eq('a'));
expect.that(count, m.not('a'));
expect.that(count, m.isNull);
expect.that(text, m.gt(1));
expect.that(text, isMultipleOf(2));
expect.that(count, isMultipleOf('2'));
expect.that(count, m.allOf(m.gt(1), m.hasSubstr('a')));
expect.that(get<string | null>(), m.hasSubstr('a'));
expect.that(count, m.isEmpty());
expect.that(numbers, m.contains('a'));
expect.that(numbers, m.each(m.hasSubstr('a')));
expect.that(numbers, m.elementsAre(1, 'a'));
expect.that(get<string[]>(), m.pointwise(m.doubleEq(), [1]));
expect.that(user, m.field('nmae', 'a'));
expect.that(user, m.field('age', m.hasSubstr('a')));
expect.that(user, m.property('greet', 3));
expect.that(count, m.truly(async () => true));
const narrow: m.Matcher<unknown> = m.hasSubstr('a');
expect.true(Promise.resolve(true));
expect.true(text);
expect.eq(1);
expect.lt(1, '2');
expect.lt('1', 2);
expect.near(1, 2);
expect.throws(1);
expect.pred((x: number) => x > 0, 'a');
`;

test('assert narrows, and a matcher of the wrong type does not compile', async () => {
  const refused = REFUSED.trim().replace(/^/gm, '// @ts-expect-error\n');
  const files = {
    'narrowing.ts': narrowing,
    'accepted.ts': imports + ACCEPTED,
    'refused.cts': imports + refused,
  };
  assert.deepEqual(await typeErrors(files), []);
});
