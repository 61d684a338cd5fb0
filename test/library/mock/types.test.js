import assert from 'node:assert/strict';
import { test } from 'node:test';
import { typeErrors } from '../../support/types.js';
import { IMPORTS } from './cases.js';

const SOURCE = `${IMPORTS.replace(/^.*\n/, '')}
import type { Action, Cardinality, Expectation, Sequence } from 'deathtest/mock';
interface Store {
  readonly size: number;
  mode: 'r' | 'w';
  get(key: string): number | undefined;
  put(key: string, value: number, ttl?: number): boolean;
  load(key: string): Promise<{ id: number }>;
  flush(): Promise<void>;
  read(into: Uint8Array, done: (error: Error | null, count: number) => void): void;
  fill(out: { status: number }): void;
  log(...words: string[]): void;
  state(): 'on' | 'off';
  open(): Set<number>;
  close?(): void;
  parse(text: string): number;
  parse(bytes: Uint8Array, strict: boolean): string;
  first<T>(items: T[]): T;
}
abstract class Shape { protected constructor() {} abstract area(): number; }
class Account { #n = 0; constructor(n: number) { this.#n = n; } fee(): number { return this.#n; } }
const s = mock<Store>();
const f = mock.strict.fn<(a: number, b: string) => string>();
const holder = { key: '', n: 0 };
const keys: string[] = [];

const store: Store = mock.nice<Store>({ name: 's', properties: { size: 1 }, delegate: { get: () => 1 } });
const account: Account = mock(Account);
const order: Sequence = sequence();
const twice: Cardinality = between(2, 2);
const one: Action<Store['get']> = returns(1);
const e: Expectation = expectCall(s).put(hasSubstr('a'), ge(1)).with(truly(([key, n]) => key.length < n)).times(twice).inSequence(order);
expectCall(s).put(_, _, 5).after(e, [e]).willOnce((key, value) => key.length > value).retiresOnSaturation();
expectCall(s).put.times(2).willRepeatedly(returns(true));
expectCall(s).get('a').willOnce(one).willOnce(returns()).willOnce(throws(new Error())).willOnce(doDefault()).willOnce(callReal());
expectCall(s).get('a').willOnce(returnRoundRobin([1, 2])).willOnce(invoke(store, 'get')).willOnce(invokeWithoutArgs(account, 'fee'));
expectCall(s).get('a').willOnce(doAll(saveArg(0, holder, 'key'), saveArg(0, keys), assign(holder, 'n', 1), (key) => key.length));
expectCall(s).get('a').willOnce(ignoreResult(returns('x'))).willOnce(withoutArgs(() => 1)).willOnce(doAll((key) => key.trim(), returns(1)));
expectCall(s).load(_).willOnce(resolves({ id: 1 })).willOnce(rejects(new Error())).willOnce(async (key) => ({ id: key.length }));
expectCall(s).flush().willOnce(resolves());
expectCall(s).read(_, _).willOnce(doAll(setArrayArgument(0, [1]), invokeArgument(1, null, 1))).willOnce(invokeArgument(1, new Error(), 0));
expectCall(s).fill(_).willOnce(setArgField(0, 'status', 200)).willOnce(doAll(setArgField(0, 'status', 200), returns()));
const kept = setArgField(0, 'status', 200);
expectCall(s).fill(_).willOnce(kept);
expectCall(s).log('a', _, hasSubstr('c'));
expectCall(s).state().willOnce(returns('on')).willOnce(returnRoundRobin(['on', 'off'])).willOnce(doAll(() => {}, returns('off')));
expectCall(s).open().willOnce(returnNew(Set<number>));
expectCall(s).close();
expectCall(s).parse('1').willOnce(returns(1));
expectCall(s).parse(_, true).willOnce(returns('1'));
expectCall(s).first([1]).willOnce(returns(1));
expectCall(s).size.get().willOnce(returns(1));
expectCall(s).mode.set('w');
expectCall(f)(1, _).willOnce(returnArg(1)).willOnce(withArg(0, (a) => a.toFixed())).willOnce(withArgs([1, 0], (b, a) => b.repeat(a)));
onCall(f).willByDefault((a, b) => b.repeat(a));
onCall(mock(Shape)).area().willByDefault(returns(1));
expectCall(mock.partial(Account, ['fee'], { args: [1] })).fee();
expectCall(mock.partial({ a: () => 1 }, ['a'])).a();
expectCall(mock.fn((n: number) => n))(1);
expectCall(mock.fn())('anything', 1).willOnce(returns(1));
expectCall(mock()).anything(1).times(1);
const later: Promise<number> = inSequence(async () => 1);
${[
  'expectCall(s).missing();',
  'onCall(s).missing();',
  'expectCall(s).get(1);',
  'expectCall(s).get();',
  "expectCall(s).get('a', 'b');",
  "expectCall(s).put('a', hasSubstr('b'));",
  'expectCall(s).log(1);',
  'expectCall(s).parse(1);',
  "expectCall(s).parse('1').willOnce(returns('1'));",
  "expectCall(s).get('a').willOnce(returns('b'));",
  "expectCall(s).get('a').willOnce(1);",
  "expectCall(s).get('a').willOnce((key: number) => key);",
  "expectCall(s).get('a').willOnce(doAll(() => 1, returns('b')));",
  "expectCall(s).get('a').willOnce(doAll(saveArg(0, holder, 'n'), returns(1)));",
  "expectCall(s).get('a').times('2');",
  "expectCall(s).get('a').after(s);",
  "expectCall(s).get('a').inSequence({});",
  "expectCall(s).get.willOnce(returns('b'));",
  "expectCall(s).state().willOnce(returns('other'));",
  'expectCall(s).state().willOnce(returns());',
  'expectCall(s).load(_).willOnce(returns({ id: 1 }));',
  "expectCall(s).load(_).willOnce(resolves({ id: '1' }));",
  "expectCall(s).read(_, _).willOnce(invokeArgument(1, null, 'x'));",
  'expectCall(s).read(_, _).willOnce(invokeArgument(0));',
  "expectCall(s).fill(_).willOnce(setArgField(0, 'other', 1));",
  "expectCall(s).fill(_).willOnce(setArgField(0, 'status', 'ok'));",
  'expectCall(s).size();',
  "expectCall(s).size.get().willOnce(returns('1'));",
  "expectCall(s).mode.set('x');",
  "expectCall(f)('1', _);",
  'expectCall(f)(1, _).willOnce(returnArg(0));',
  'expectCall(f)(1, _).willOnce(withArg(0, (a: string) => a));',
  "onCall(s).get(_).willByDefault(returns('b'));",
  'onCall(s).get(_).times(1);',
  "assign(holder, 'n', 'x');",
  "mock.partial(Account, ['other'], { args: [1] });",
  "mock.partial(Account, ['fee']);",
  "mock<Store>({ properties: { size: '1' } });",
  'mock(Account).other();',
]
  .map((line) => `// @ts-expect-error\n${line}`)
  .join('\n')}
`;

test('right uses compile, and a wrong method, argument or result does not', async () => {
  const lines = SOURCE.split('\n');
  const errors = await typeErrors({ 'use.ts': SOURCE });
  const withSource = (error) =>
    error.replace(/^use\.ts\((\d+),/, (place, n) => `${lines[n - 1]} ${lines[n]}\n${place}`);
  assert.deepEqual(errors.map(withSource), []);
});
