import type { Flag } from './flag.js';
import { FLAG_GROUPS } from './flags.js';

const WIDTH = 80;
const HELP_COLUMN = 30;

const USAGE = `Usage: deathtest [files, FILE:LINE, folders or globs] [flags]
       deathtest merge REPORT.json... [--output=FORMAT[:PATH]] [--brief]
       deathtest doctor

Runs each test in a process of its own. With no path, it runs what the config
includes, or else every *.test.* and *.spec.* file. "merge" joins the reports of
shards, and "doctor" tells what works on this machine.`;

const ENDING = `A flag beats a variable, which beats the config file. --no-NAME undoes a switch.
Exit code: 0 all passed, 1 a failure or no test found, 2 wrong usage or
configuration, 128 + the signal when interrupted.`;

export function helpText(): string {
  const groups = FLAG_GROUPS.map(({ title, flags }) => [`${title}:`, ...flags.flatMap(describe)].join('\n'));
  return `${[USAGE, ...groups, ENDING].join('\n\n')}\n`;
}

function describe(flag: Flag): string[] {
  const label = `  ${synopsis(flag)}  `;
  const lines = wrap(flag.help, WIDTH - HELP_COLUMN).map((line) => ' '.repeat(HELP_COLUMN) + line);
  if (label.length > HELP_COLUMN) return [label.trimEnd(), ...lines];
  return lines.map((line, index) => (index === 0 ? label + line.slice(label.length) : line));
}

function synopsis({ name, short, placeholder, bare, onByDefault }: Flag): string {
  const names = `${short ? `-${short}, ` : ''}--${onByDefault ? 'no-' : ''}${name}`;
  if (placeholder === undefined) return names;
  return bare === undefined ? `${names}=${placeholder}` : `${names}[=${placeholder}]`;
}

function wrap(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)`, 'g')) ?? [];
}
