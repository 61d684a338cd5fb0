// The flags that test processes get from the user: most of the coordinator's own, and those of --node-arg.
import { NOT_FOR_TESTS } from '../config/node-args.js';

export function nodeFlagsForTests(nodeArgs: string[]): string[] {
  let isPassedOn = true;
  const inherited = process.execArgv.filter((word) => {
    // A word without a dash is the value of the flag before it, and goes with that.
    if (word.startsWith('-')) isPassedOn = !NOT_FOR_TESTS.test(word);
    return isPassedOn;
  });
  return [...inherited, ...nodeArgs];
}
