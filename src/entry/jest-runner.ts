// The bundle that jest's main process loads.
export { default } from '../guest/jest/runner/runner.js';
