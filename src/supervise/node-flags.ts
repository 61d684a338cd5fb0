// Which of the coordinator's own Node flags go on to test processes.

/** They would have every process listen on one port, or do something other than run tests. */
const NOT_PASSED_ON = /^--(inspect|debug-port|watch|test$|test-)/;

export function inheritedNodeFlags(): string[] {
  let isPassedOn = true;
  return process.execArgv.filter((word) => {
    // A word without a dash is the value of the flag before it, and goes with that.
    if (word.startsWith('-')) isPassedOn = !NOT_PASSED_ON.test(word);
    return isPassedOn;
  });
}
