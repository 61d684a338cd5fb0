// A million matched calls to a mock, beside node:test's mock.fn. Run `npm run build` first.
import { execFileSync } from 'node:child_process';
import { mock as nodeMock } from 'node:test';
import { fileURLToPath } from 'node:url';
import { _, ge } from 'deathtest/matchers';
import { expectCall, mock, returns, verifyAndClear } from 'deathtest/mock';

const CALLS = 1_000_000;
const MAX_GROWTH = 1_000_000;
const PEER = 'node:test mock.fn';

/** Each gives the call to time, and the check that all the calls were counted. */
const SUBJECTS = {
  'mock.fn': () => {
    const fn = mock.fn();
    expectCall(fn)(ge(0), 'a').times(CALLS).willRepeatedly(returns(1));
    return [(n) => fn(n, 'a'), () => verifyAndClear(fn)];
  },
  'a method of mock()': () => {
    const turtle = mock();
    expectCall(turtle).goTo(ge(0), _).times(CALLS).willRepeatedly(returns(1));
    return [(n) => turtle.goTo(n, 'a'), () => verifyAndClear(turtle)];
  },
  [PEER]: () => {
    const fn = nodeMock.fn(() => 1);
    return [(n) => fn(n, 'a'), () => fn.mock.callCount() === CALLS];
  },
};

function heapInUse() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

function measure(name) {
  const [call, check] = SUBJECTS[name]();
  const before = heapInUse();
  const start = performance.now();
  let sum = 0;
  for (let n = 0; n < CALLS; n++) sum += call(n);
  const ms = performance.now() - start;
  const growth = heapInUse() - before;
  if (sum !== CALLS || !check()) throw new Error(`${name} lost calls`);
  return { ms, growth };
}

function measureInNewProcess(name) {
  const args = ['--expose-gc', fileURLToPath(import.meta.url), name];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

if (process.argv[2]) console.log(JSON.stringify(measure(process.argv[2])));
else {
  const { [PEER]: peer, ...own } = Object.fromEntries(
    Object.keys(SUBJECTS).map((name) => [name, measureInNewProcess(name)]),
  );
  for (const [name, { ms, growth }] of Object.entries({ ...own, [PEER]: peer })) {
    console.log(
      `${name.padEnd(20)} ${ms.toFixed(0).padStart(6)} ms ${(growth / 1e6).toFixed(2).padStart(8)} MB kept`,
    );
  }
  const met = Object.values(own).every(({ ms, growth }) => ms <= peer.ms && growth < MAX_GROWTH);
  console.log(
    `Target: no slower than ${PEER}, and under ${MAX_GROWTH / 1e6} MB kept: ${met ? 'met' : 'MISSED'}`,
  );
  process.exitCode = met ? 0 : 1;
}
