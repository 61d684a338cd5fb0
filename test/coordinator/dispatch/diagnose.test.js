import assert from 'node:assert/strict';
import { test } from 'node:test';
import { recordedProject, testFile } from '../../support/verdicts.js';

async function diagnosis(source, ...args) {
  const { notices } = await recordedProject({ 'T.test.cjs': testFile(source) }).run(['--diagnose', ...args]);
  return notices.map(({ message }) => message).join('\n');
}

const TWO = "let count = 0; test('one', () => { count++; }); test('two', () => { count++; });";

test('--diagnose does not name one test where two are needed', async () => {
  const text = await diagnosis(`${TWO} test('needs', () => expect.eq(count, 2));`);
  assert.match(text, /T\.needs needs earlier tests.*up to T\.two .*fails after that one alone/);
});

test('--diagnose does not blame one test for what two do together', async () => {
  const text = await diagnosis(`${TWO} test('pure', () => expect.lt(count, 2));`, '--isolation=file');
  assert.match(
    text,
    /T\.pure passes alone, and is polluted by earlier tests.*up to T\.two .*passes after that one alone/,
  );
});

test('--diagnose tells when a test fails because it is a fork', async () => {
  const text = await diagnosis(`const { pid } = process; afterAll(() => {});
    test('other', () => {}); test('pid', () => expect.eq(process.pid, pid));`);
  assert.match(text, /T\.pid fails in a fork, even alone, and passes in a new process.*process\.pid/);
});
