/** On the global object of each process that our runner starts for users' code. */
export const RUNTIME_KEY: symbol = Symbol.for('deathtest.runtime');

export const isUnderOurRunner = (): boolean => RUNTIME_KEY in globalThis;
