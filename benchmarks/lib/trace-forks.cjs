// Loaded with --require: notes when each fork and reap starts and ends, by wrapping the addon as it loads.
const { openSync, writeSync } = require('node:fs');

const fd = openSync(process.env.FORK_TRACE, 'a');
const now = () => Number(process.hrtime.bigint()) / 1e6;
const { dlopen } = process;
const times = { forkCalled: 0, forkReturned: 0, bodyEnded: 0 };

globalThis.endOfBody = () => {
  times.bodyEnded = now();
};

process.dlopen = (module, ...rest) => {
  dlopen(module, ...rest);
  const { fork, exit, reap } = module.exports;
  if (!fork) return;
  module.exports.fork = (...args) => {
    times.forkCalled = now();
    const pid = fork(...args);
    times.forkReturned = now();
    return pid;
  };
  module.exports.exit = (code) => {
    if (times.bodyEnded) writeSync(fd, `${JSON.stringify({ ...times, exitCalled: now() })}\n`);
    exit(code);
  };
  module.exports.reap = (...args) => {
    const reaped = reap(...args);
    writeSync(fd, `{"reaped":${now()}}\n`);
    return reaped;
  };
};
