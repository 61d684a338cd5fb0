import { project } from '../../support/project.js';

/** A project with a result of every kind. Its lines are counted on by the tests. */
export function mixedProject() {
  return project({
    'broken.test.js': `throw new Error('cannot load');`,
    'mixed.test.js': `const { suite, test, beforeAll, afterAll, expect, skip, recordProperty } = require('deathtest');
      const fs = require('node:fs');
      suite('The parser', () => {
        beforeAll(() => recordProperty('owner', 'text team'));
        test('passes', () => { console.log('quiet output'); recordProperty('ticket', 12); });
        test('compares', () => { console.log('loud output'); compare(); });
        test('skips', () => skip('no network'));
        test.todo('comes later');
        test('DISABLED_old', () => {});
        test('crashes', () => process.kill(process.pid, 'SIGKILL'));
        test('flakes', { retries: 1 }, () => {
          if (fs.existsSync('tried')) return fs.rmSync('tried');
          fs.writeFileSync('tried', '');
          throw new Error('first try');
        });
      });
      suite('Cleanup', () => {
        afterAll(() => { throw new Error('cannot clean'); });
        test('runs', () => {});
      });
      function compare() {
        expect.eq('one\\ntwo', 'one\\nthree');
      }`,
  });
}
