// The bundle that vitest's main process loads.
export { deathtest, type Plugin, type PluginOptions } from '../guest/vitest/plugin/plugin.js';
