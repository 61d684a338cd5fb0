// Ctrl-C and its kin. The first stops the run in good order, and a second leaves at once.
import { signalNumbers } from '../../system/process/signals.js';

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm passes a terminal's Ctrl-C on, so one key press can arrive twice. */
const ECHO_MS = 25;

export const exitCodeOf = (signal: string): number => 128 + (signalNumbers()[signal] ?? 0);

/** `stop` also hears of a stdout that can no longer be written, with the error. */
export function onInterrupt(stop: (signal: string, error?: Error) => void, leave: () => void): void {
  let firstAt: number | undefined;
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (firstAt === undefined) {
        firstAt = Date.now();
        stop(signal);
      } else if (Date.now() - firstAt > ECHO_MS) {
        leave();
        process.exit(exitCodeOf(signal));
      }
    });
  }
  process.stdout.on('error', (error) => stop('SIGPIPE', error));
  process.stderr.on('error', () => {});
}
