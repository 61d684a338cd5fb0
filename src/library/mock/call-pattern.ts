import { countOf, hang, printToString } from '../../common/print/print.js';
import { because, judgeOrRefuse, type Matcher, printExplained, toMatcher } from '../matchers/matcher.js';

const LABEL_WIDTH = 17;

/** A line of a message, with its label aligned as gMock's are. */
export function row(label: string, text: string): string {
  return `${label.padStart(LABEL_WIDTH)}: ${hang(text, LABEL_WIDTH + 2)}`;
}

/** As in a JavaScript function, an argument that is left out and one that is `undefined` are the same. */
function hasMoreThan(args: readonly unknown[], count: number): boolean {
  for (let index = count; index < args.length; index++) {
    if (args[index] !== undefined) return true;
  }
  return false;
}

/** Which calls an `expectCall` or an `onCall` is about. */
export class CallPattern {
  /** Undefined for any arguments. */
  private readonly matchers: Matcher<unknown>[] | undefined;
  /** From the `with` clause. */
  whole: Matcher<unknown> | undefined;

  constructor(values: unknown[] | undefined) {
    this.matchers = values?.map((value) => toMatcher(value));
  }

  matches(args: unknown[]): boolean {
    const { matchers, whole } = this;
    if (matchers) {
      if (hasMoreThan(args, matchers.length)) return false;
      for (let index = 0; index < matchers.length; index++) {
        if (!(matchers[index] as Matcher<unknown>).matches(args[index])) return false;
      }
    }
    return whole === undefined || whole.matches(args);
  }

  /** Whether the call would match, but for a comparison that was refused: one with a RegExp, say, or of two Blobs. */
  isRefusedBy(args: unknown[]): boolean {
    const { matchers = [], whole } = this;
    if (this.matchers && hasMoreThan(args, matchers.length)) return false;
    let isRefused = false;
    for (let index = 0; index < matchers.length; index++) {
      const verdict = judgeOrRefuse(matchers[index] as Matcher<unknown>, args[index]);
      if (!verdict) return false;
      isRefused ||= verdict === 'refused';
    }
    // The matcher of the whole may rely on the others having passed.
    return isRefused || (whole !== undefined && judgeOrRefuse(whole, args) === 'refused');
  }

  describe(): string[] {
    const rows =
      this.matchers?.map((matcher, index) => row(`Expected arg #${index}`, matcher.describe())) ?? [];
    return this.whole ? [...rows, row('Expected args', this.whole.describe())] : rows;
  }

  explainMismatch(args: unknown[]): string[] {
    const { matchers, whole } = this;
    const rows: string[] = [];
    matchers?.forEach((matcher, index) => {
      if (matcher.matches(args[index])) return;
      rows.push(row(`Expected arg #${index}`, matcher.describe()));
      rows.push(row('Actual', printExplained(matcher, args[index])));
    });
    if (matchers && hasMoreThan(args, matchers.length)) {
      rows.push(row('Expected', countOf(matchers.length, 'argument')));
      rows.push(
        row('Actual', `${countOf(args.length, 'argument')} (add a matcher for each; _ matches anything)`),
      );
    }
    // The matcher of the whole may rely on the others having passed.
    if (whole && rows.length === 0) {
      rows.push(row('Expected args', whole.describe()));
      rows.push(row('Actual', `${printToString(args)}${because(whole, args)}`));
    }
    return rows;
  }
}
