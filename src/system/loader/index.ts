export { wrapCompiler } from './compile.js';
export { locateLoadError } from './errors.js';
export { installLoader } from './install.js';
export { loadFile, loadPreload } from './load.js';
export type { OnResolved } from './require-hooks.js';
export { compileWithImports, warmLoader } from './warm.js';
