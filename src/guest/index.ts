// What assertions turn to where no test of ours is running.
export { attach } from './runners.js';
export { holdTest, keepVerdict } from './shared/forgotten-await.js';
export { createHost } from './shared/host.js';
