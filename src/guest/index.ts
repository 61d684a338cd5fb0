// What assertions turn to where no test of ours is running.
export { keepVerdict } from './shared/forgotten-await.js';
export { createHost } from './shared/host.js';
