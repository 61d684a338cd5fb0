// How much longer ten times the work takes.
import { race } from './measure.js';
import { deathtest, prepare } from './runners.js';
import { SCALING } from './workloads.js';

/** For each step up, the milliseconds before and after it. */
export async function measureScaling(newFolder, runs) {
  const steps = [];
  for (const { title, flags, shapes, target } of SCALING) {
    const contenders = shapes.map((shape) =>
      prepare(newFolder(), `${shape.files * shape.tests}`, deathtest(flags), shape),
    );
    const figures = await race(contenders, runs, false);
    for (const [index, { name }] of contenders.slice(1).entries())
      steps.push({
        title: `${name} ${title}`,
        small: figures[contenders[index].name],
        large: figures[name],
        target,
      });
  }
  return steps;
}

export function printScaling(steps) {
  console.log('\nTen times the work');
  const shown = ({ ms, min, max }) => `${ms.toFixed(0)} ms (${min.toFixed(0)} to ${max.toFixed(0)})`;
  for (const { title, small, large, target } of steps) {
    const ratio = (large.ms / small.ms).toFixed(1);
    console.log(
      `  ${title.padEnd(44)}${shown(large)} against ${shown(small)}, ${ratio} times as long (target: at most ${target})`,
    );
  }
}
