// Which of the coordinator's own Node flags go on to test processes.

/** They would have every process listen on one port, or do something other than run tests. */
const NOT_PASSED_ON = /^--(inspect|debug-port|watch|test$|test-)/;

export function inheritedNodeFlags(): string[] {
  return process.execArgv.filter((flag) => !NOT_PASSED_ON.test(flag));
}
