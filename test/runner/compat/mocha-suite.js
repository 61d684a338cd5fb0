// A mocha suite that passes only if each of its settings, hooks and helpers is in effect.
export const SETTINGS = {
  require: ['./spec/support/plugin.cjs'],
  file: ['./first.cjs'],
  spec: ['spec'],
  recursive: true,
  ignore: ['spec/support/**', 'spec/**/*.off.cjs'],
  timeout: '7s',
  retries: 1,
  'node-option': ['expose-gc'],
};

const LOG =
  "const assert = require('node:assert'); const log = (line) => require('node:fs').appendFileSync('log', line + '\\n');";

export const SUITE = {
  'spec/support/plugin.cjs': `${LOG}
    exports.mochaHooks = { beforeEach() { this.seen = ['plugin']; } };
    exports.mochaGlobalSetup = async function () { this.name = 'shared'; process.env.FROM_SETUP = '1'; log('up'); };
    exports.mochaGlobalTeardown = function () { log('down ' + this.name); };`,
  'first.cjs': "beforeEach(function () { this.seen.push('first'); }); it('in first', () => {});",
  'spec/a-helper.cjs': 'globalThis.helper = describe;',
  'spec/b.cjs': `${LOG} helper('b', () => {
    it('has every hook', function () { assert.deepEqual(this.seen, ['plugin', 'first', 'later']); });
    it('has the settings', function () { assert.deepEqual([this.timeout(), typeof gc, process.env.FROM_SETUP], [7000, 'function', '1']); });
    let tries = 0;
    it('is retried', () => assert.equal(++tries, 2));
  });`,
  'spec/deep/later.cjs': "beforeEach(function () { this.seen.push('later'); }); it('in later', () => {});",
  'spec/deep/broken.off.cjs': 'broken(',
  'test/not-in-spec.cjs': 'broken(',
};

export const TITLES = ['has every hook', 'has the settings', 'in first', 'in later', 'is retried'];
