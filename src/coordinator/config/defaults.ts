export const DEFAULT_INSPECTOR = { host: '127.0.0.1', port: 9229 };
/** GoogleTest's default is also its limit. */
export const MAX_STACK_TRACE_DEPTH = 100;
