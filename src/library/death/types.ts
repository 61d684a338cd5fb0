import type { ExitStatus } from '../../common/protocol/journal.js';
import type { Style } from '../../common/protocol/settings.js';
import type { Matcher } from '../matchers/matcher.js';

export type { ExitStatus };

export interface DeathResult extends ExitStatus {
  stdout: string;
  stderr: string;
}

export type ExitPredicate = (status: ExitStatus) => boolean;

/** What a stream must contain. A matcher is given the whole text. */
export type OutputPattern = string | RegExp | Matcher<string>;

export interface InteractiveChild {
  readonly pid: number;
  /** Waits for either stream to hold the text. Asked again for the same text, it waits for the next one. */
  waitFor(pattern: string | RegExp): Promise<RegExpExecArray>;
  write(text: string | Uint8Array): void;
  /** Closes the child's standard input. That also happens when `interact` returns. */
  end(): void;
  /** With `pipe: true`, stops reading that stream, as `| head` does. The child's next write to it fails with EPIPE. */
  closeOutput(stream?: 'stdout' | 'stderr'): void;
  kill(signal?: string | number): void;
}

export interface ProgramOptions {
  /** Added to the environment. `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  cwd?: string | URL;
  stdin?: string | Uint8Array;
  /** Milliseconds. By default, what is left of the test's own timeout. */
  timeout?: number;
  /** Gives the child a pseudo-terminal. Both streams then arrive as `stdout`. */
  tty?: boolean;
  /** Makes the child's stdout and stderr real pipes, as a shell's `|` does. Otherwise they are files. */
  pipe?: boolean;
}

export interface DeathOptions extends ProgramOptions {
  stderr?: OutputPattern;
  stdout?: OutputPattern;
  style?: Style;
  /** In another runner, a replay first runs the tests that came before this one in its file. */
  earlierTests?: boolean;
  /** Hands an error that the statement throws to Node's own uncaught handling. */
  uncaught?: boolean;
  /** Runs in the test while the child does. */
  interact?(child: InteractiveChild): unknown;
  /** Follows the failure message. */
  message?: string;
}
