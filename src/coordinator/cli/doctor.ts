// `deathtest doctor`: tries each style, the terminal support, borrowing and Node's private parts, and says what works here.

import { version } from '../../common/protocol/version.js';
import { whyNoAddon } from '../../system/native/addon.js';
import { buildAddonIfNoneFits } from '../../system/native/build-on-first-use.js';
import { WHOLE_RUNS } from '../../system/node/probes/whole-runs.js';
import { probeInProcess, probeInRun, runFiles } from './run-probes.js';

const STYLE_CHECKS = [
  { name: 'fast style', style: 'fast', options: '{}' },
  { name: 'threadsafe style', style: 'threadsafe', options: '{}' },
  { name: 'terminal (tty)', style: 'threadsafe', options: '{ tty: true }' },
];

/** Undefined if it works. */
function checkStyle(style: string, options: string): string | undefined {
  // A run would add the advice to run `doctor`.
  if (style === 'fast' && whyNoAddon()) return whyNoAddon()?.reason;
  const source = `const { test, expect, exitedWithCode } = require(DEATHTEST);
test('check', () => expect.exit(() => process.exit(3), exitedWithCode(3), ${options}));`;
  const results = runFiles({ 'check.test.cjs': source }, style);
  if (typeof results === 'string') return results;
  const [failure] = results.flatMap(({ parts }) => parts);
  return failure?.message.replace(/^Death test: .*\n\s*Result: (could not be started: )?/, '').trim();
}

/** Fails only if no style works. */
export async function doctor(print: (text: string) => void): Promise<number> {
  const report = (name: string, problem: string | undefined, width = 18): boolean => {
    const finding = problem === undefined ? 'works' : `does not work: ${problem}`;
    print(`${name.padEnd(width)}${finding}\n`);
    return problem === undefined;
  };
  print(`deathtest ${version}, Node ${process.version}, ${process.platform} ${process.arch}\n\n`);
  buildAddonIfNoneFits(true);
  const [fast, threadsafe] = STYLE_CHECKS.map(({ name, style, options }) =>
    report(name, checkStyle(style, options)),
  );
  const { whyNoLoans, findings } = await probeInProcess();
  report('borrowed memory', whyNoLoans || undefined);
  print('\nThe private parts of Node that deathtest uses:\n');
  for (const { name, otherwise, works } of [...findings, ...WHOLE_RUNS.map(probeInRun)])
    report(`  ${name}`, works ? undefined : otherwise, 56);
  return fast || threadsafe ? 0 : 1;
}
