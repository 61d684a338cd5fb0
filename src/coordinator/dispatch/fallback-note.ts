// Says, when a file is done, why it went threadsafe, what that cost, and what to do about it.
import { countOf } from '../../common/print/print.js';
import { describeHazard, type Hazard } from '../../common/protocol/hazard.js';
import { formatDuration } from '../report/console/details.js';

const REPEATS_SET_UP =
  'A death statement then replays its test in a new process, where locals, such as a temporary path, are computed again.';
const REMEDY =
  "To keep the fast style, open it in beforeEach or on first use, or close it when the set-up is done. Or give the suite { isolation: 'file' }.";
const STATEMENT_REMEDY =
  'To keep the fast style, close it before the assertion, or open it in the statement.';

export class FallbackNote {
  cause: Hazard | undefined;
  replays = 0;
  private processes = 0;
  private totalMs = 0;
  private testsMs = 0;

  /** `testsMs` is the part of `totalMs` that the tests themselves took. */
  addProcesses(count: number, totalMs: number, testsMs: number): void {
    this.processes += count;
    this.totalMs += totalMs;
    this.testsMs += testsMs;
  }

  private cost(): string {
    const starts = countOf(this.processes + this.replays, 'start');
    if (this.processes === 0) return `That took ${starts} of Node.`;
    return `That took ${starts} of Node, and ${formatDuration(this.totalMs)} for ${formatDuration(this.testsMs)} of tests.`;
  }

  message(): string | undefined {
    if (this.cause === undefined) return undefined;
    // A loader's thread is not the test's to close, and its description has the advice that there is.
    const remedy = ['loader', 'yarnLoader'].includes(this.cause.kind)
      ? []
      : [this.processes > 0 ? REMEDY : STATEMENT_REMEDY];
    return [
      `Using the threadsafe style, because a fork would break or share ${describeHazard(this.cause)}.`,
      this.cost(),
      ...remedy,
      REPEATS_SET_UP,
    ].join('\n');
  }
}
