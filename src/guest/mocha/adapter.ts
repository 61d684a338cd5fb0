import { filesOfPackages, type Runner } from '../runner.js';

export const mocha: Runner = {
  files: filesOfPackages('mocha', 'workerpool'),
  scheduler: /\/node_modules\/mocha\/lib\/runner\./,
};
