// The floor: prints the milliseconds for a fork that exits at once, and for one that turns its event loop first.
const addon = require(`../../prebuilds/${process.platform}-${process.arch}.node`);

const FORKS = 100;

async function timeForks(turnsLoop) {
  const start = performance.now();
  for (let count = 0; count < FORKS; count++) {
    const pid = addon.fork(0);
    if (pid === 0 && turnsLoop) await new Promise(setImmediate);
    if (pid === 0) addon.exit(0);
    addon.reap(pid, 1);
  }
  return (performance.now() - start) / FORKS;
}

(async () => {
  addon.useHugePages();
  await new Promise(setImmediate);
  console.log(JSON.stringify({ exitsAtOnce: await timeForks(false), turnsItsLoop: await timeForks(true) }));
})();
