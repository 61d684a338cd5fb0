// Random expectations and calls, held against a plain restatement of gMock's rules.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { _ } from 'deathtest/matchers';
import { between, expectCall, mock, onCall, returns, sequence, verifyAndClear } from 'deathtest/mock';
import fc from 'fast-check';

process.env.GMOCK_VERBOSE = 'error';

const method = fc.constantFrom('f', 'g');
const argument = fc.nat(1);
const specification = fc.record({
  method,
  argument: fc.option(argument, { freq: 2 }),
  bounds: fc.option(fc.tuple(fc.nat(2), fc.constantFrom(0, 1, Infinity)), { freq: 2 }),
  sequences: fc.subarray([0, 1]),
  after: fc.option(fc.nat(), { freq: 2 }),
  once: fc.nat(2),
  repeats: fc.boolean(),
  retires: fc.boolean(),
});
const lists = [
  fc.array(specification, { maxLength: 5 }),
  fc.array(fc.tuple(method, argument), { maxLength: 10 }),
];

function predict(specifications, calls) {
  const all = [];
  for (const spec of specifications) {
    const inferred = spec.repeats ? [spec.once, Infinity] : [spec.once || 1, 0];
    const [min, slack] = spec.bounds ?? inferred;
    const direct = all.filter((earlier) => earlier.sequences.some((s) => spec.sequences.includes(s)));
    if (spec.after !== null && all.length > 0) direct.push(all[spec.after % all.length]);
    const before = [...new Set(direct.flatMap((earlier) => [earlier, ...earlier.before]))];
    all.push({ ...spec, min, max: min + slack, before, count: 0, retired: false });
  }
  const satisfied = ({ min, max, count }) => min <= count && count <= max;
  const outcomes = calls.map(([name, value]) => {
    const own = all.filter((e) => e.method === name);
    if (own.length === 0) return 'Uninteresting';
    const e = own.findLast((e) => !e.retired && (e.argument ?? value) === value && e.before.every(satisfied));
    if (!e) return 'Unexpected';
    if (++e.count > e.max) return 'Mock function called more';
    for (const earlier of e.before) earlier.retired = true;
    e.retired = e.retires && e.count === e.max;
    if (e.count <= e.once) return `${all.indexOf(e)} once ${e.count}`;
    return e.repeats ? `${all.indexOf(e)} repeated` : 'default';
  });
  return { outcomes, unmet: all.filter((e) => e.count < e.min).length };
}

function observe(specifications, calls) {
  const m = mock.strict();
  const sequences = [sequence(), sequence()];
  const made = [];
  for (const name of ['f', 'g']) onCall(m)[name](_).willByDefault(returns('default'));
  for (const [index, spec] of specifications.entries()) {
    const e = expectCall(m)[spec.method](spec.argument ?? _);
    if (spec.bounds) e.times(between(spec.bounds[0], spec.bounds[0] + spec.bounds[1]));
    for (const s of spec.sequences) e.inSequence(sequences[s]);
    if (spec.after !== null && index > 0) e.after(made[spec.after % index]);
    for (let n = 1; n <= spec.once; n++) e.willOnce(returns(`${index} once ${n}`));
    if (spec.repeats) e.willRepeatedly(returns(`${index} repeated`));
    if (spec.retires) e.retiresOnSaturation();
    made.push(e);
  }
  const outcomes = calls.map(([name, value]) => {
    try {
      return m[name](value);
    } catch ({ message }) {
      return /^(Uninteresting|Unexpected|Mock function called more)/.exec(message)?.[0] ?? message;
    }
  });
  try {
    verifyAndClear(m);
    return { outcomes, unmet: 0 };
  } catch ({ message }) {
    return { outcomes, unmet: message.split("call count doesn't match").length - 1 };
  }
}

test('calls and verification agree with the model', () => {
  const kinds = new Set();
  const property = fc.property(...lists, (specifications, calls) => {
    const expected = predict(specifications, calls);
    assert.deepEqual(observe(specifications, calls), expected);
    for (const outcome of expected.outcomes) kinds.add(outcome.replace(/ ?\d ?/g, ''));
  });
  fc.assert(property, { seed: 6, numRuns: 500 });
  assert.equal(kinds.size, 6, `only these outcomes came up: ${[...kinds]}`);
});
