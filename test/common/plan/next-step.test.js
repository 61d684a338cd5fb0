import assert from 'node:assert/strict';
import { test } from 'node:test';
import { require } from 'tsx/cjs/api';

const { countFailedAttempt, nextStep } = require('../../../src/common/plan/next-step.ts', import.meta.url);

const plain = {};
const fast = { style: 'fast' };
const threadsafe = { style: 'threadsafe' };
const concurrent = { concurrentIn: 1 };
const shared = { sharedWith: 2 };
const hazard = { kind: 'unsafe', cause: 'a running Worker' };

const coordinator = { asker: 'coordinator' };
const host = { asker: 'host' };
const sharedHost = { asker: 'host', sharedWith: 2 };
const first = { asker: 'first', runStyle: 'auto' };

/** `[facts, tests, the step's kind with its tests' letters and its remarks, from?]` */
const TABLE = {
  'the coordinator forks a host': [coordinator, [plain, fast, plain], 'fork abc'],
  'a host gets only the tests that fork': [coordinator, [plain, threadsafe, plain], 'fork a'],
  'unless it may hand them back': [{ ...coordinator, hostMayHandBack: true }, [plain, threadsafe], 'fork ab'],
  'a threadsafe test is spawned alone': [coordinator, [threadsafe, threadsafe], 'spawn a'],
  'so is one that is known to be unsafe': [coordinator, [{ forkIsUnsafe: true }, plain], 'spawn a'],
  'fast gets a host even then': [coordinator, [{ ...fast, forkIsUnsafe: true }], 'fork a'],
  'auto gives way to an obstacle': [{ ...coordinator, obstacle: hazard }, [plain, plain], 'spawn a cause'],
  'fast does not': [{ ...coordinator, obstacle: hazard }, [fast, plain], 'refuse a cause'],
  'threadsafe does not care': [{ ...coordinator, obstacle: hazard }, [threadsafe], 'spawn a'],
  'eight concurrent tests are spawned at a time': [
    coordinator,
    Array(9).fill({ ...threadsafe, ...concurrent }),
    'spawn abcdefgh',
  ],
  'a shared process takes the tests in between': [
    coordinator,
    [{ ...threadsafe, ...shared }, plain, shared, plain],
    'spawn abc',
  ],
  'a retry waits for the rest of its shared process': [
    coordinator,
    [{ ...shared, failedAttempts: 1 }, shared],
    'fork b',
  ],
  'an isolated retry does not': [coordinator, [{ failedAttempts: 1 }, plain], 'fork ab'],
  'suspects run one at a time': [coordinator, Array(2).fill({ ...shared, isSuspect: true }), 'fork a'],

  'a host forks for each test': [host, [plain, plain], 'fork a'],
  'it goes on from where it is': [host, [plain, plain, plain], 'fork b', 1],
  'concurrent neighbours start together': [host, [concurrent, concurrent, { concurrentIn: 3 }], 'fork ab'],
  'a change of style parts them': [host, [concurrent, { ...concurrent, ...fast }], 'fork a'],
  'a suite that shares a process gets one fork': [host, [shared, shared, plain], 'fork ab'],
  'the last test gets a fork like any other': [host, [plain, plain], 'fork b', 1],
  'a host gives way to a hazard, and ends': [
    { ...host, obstacle: hazard },
    [plain],
    'spawn a cause endsHost',
  ],
  'a host refuses fast beside a hazard': [{ ...host, obstacle: hazard }, [fast], 'refuse a cause'],
  'a host waits for a threadsafe test': [host, [threadsafe, plain], 'spawn a'],
  'unless it holds a port': [{ ...host, isListening: true }, [threadsafe, plain], 'spawn a endsHost'],

  'shared tests run where they are': [sharedHost, [shared, shared], 'here a'],
  'concurrent ones together': [sharedHost, Array(2).fill({ ...shared, ...concurrent }), 'here ab'],
  'an isolated test forks before any has run': [sharedHost, [plain, shared], 'fork a'],
  'afterwards they all leave': [{ ...sharedHost, hasRunTests: true }, [fast, plain, shared], 'spawn ab'],
  'a shared process outlives a hazard': [{ ...sharedHost, obstacle: hazard }, [plain], 'spawn a cause'],
  'and keeps its port': [{ ...sharedHost, isListening: true }, [threadsafe], 'spawn a'],

  'a new process runs its own test': [{ asker: 'own' }, [threadsafe], 'here a'],
  'a shared one never forks': [{ asker: 'own', sharedWith: 2 }, [fast, shared], 'spawn a'],
  'the first process runs the first test': [first, [plain, plain], 'here a'],
  'or the first shared suite': [first, [shared, shared, plain], 'here ab'],
  'but not one of another style': [first, [fast], 'spawn a'],
  'nor concurrent ones': [first, [concurrent, concurrent], 'spawn ab'],
};

for (const [title, [facts, given, expected, from]] of Object.entries(TABLE)) {
  test(title, () => {
    const defaults = { style: 'auto', retries: 0, failedAttempts: 0 };
    const waiting = given.map((options, at) =>
      Object.freeze({ ...defaults, ...options, letter: 'abcdefghi'[at] }),
    );
    const { kind, tests, cause, endsHost } = nextStep(Object.freeze(waiting), Object.freeze(facts), from);
    const words = [
      kind,
      tests.map(({ letter }) => letter).join(''),
      cause === hazard && 'cause',
      endsHost && 'endsHost',
    ];
    assert.equal(words.filter(Boolean).join(' '), expected);
  });
}

test('two retries allow three attempts', () => {
  const waiting = { retries: 2, failedAttempts: 0 };
  assert.deepEqual(
    [1, 2, 3].map(() => countFailedAttempt(waiting)),
    [true, true, false],
  );
});
