import { countOf } from '../../../common/print/print.js';
import type { IterationInfo, TestResult } from '../../../common/protocol/results.js';
import type { FilePlan } from '../../config/listener.js';
import type { Settings } from '../../config/settings.js';
import { isSkipped, keyOf } from '../text.js';
import { elapsed, idWithParams, iterationNotes, tagged } from './gtest-lines.js';
import { painter } from './paint.js';

/** Lines that stay together: a suite's, or a single message. */
interface Block {
  text: string;
  open: boolean;
}

function sizeOf(tests: number, suites: number): string {
  return `${countOf(tests, 'test')} from ${countOf(suites, 'test suite')}`;
}

/** One iteration's log, put in GoogleTest's order although its files run side by side. */
export class GtestIteration {
  /** Set when the iteration has ended. */
  durationMs: number | undefined;
  readonly failed: string[] = [];
  readonly #skipped: string[] = [];
  readonly #flaky: string[] = [];
  #passed = 0;
  #disabled = 0;
  #tests = 0;
  #suites = 0;
  #testsRun = 0;
  readonly #suitesRun = new Set<string>();
  #unplannedFiles: number;
  #headerTaken = false;
  #blocks: Block[] = [];
  readonly #openSuites = new Map<string, Block>();
  readonly #settings: Settings;
  readonly #info: IterationInfo;

  constructor(settings: Settings, info: IterationInfo, fileCount: number) {
    this.#settings = settings;
    this.#info = info;
    this.#unplannedFiles = fileCount;
  }

  plan({ tests }: FilePlan): void {
    const runnable = tests.filter(({ disabled }) => !disabled);
    this.#tests += runnable.length;
    this.#suites += new Set(runnable.map(({ suite }) => suite)).size;
    this.#unplannedFiles--;
  }

  count(result: TestResult): void {
    if (result.status === 'failed') this.failed.push(idWithParams(result));
    else if (result.status === 'disabled') this.#disabled++;
    else if (isSkipped(result)) this.#skipped.push(result.id);
    else this.#passed++;
    if (result.flaky) this.#flaky.push(result.id);
    if (result.kind !== 'test' || result.status === 'disabled') return;
    this.#testsRun++;
    this.#suitesRun.add(keyOf(result.file, result.suite));
  }

  openSuite(key: string): void {
    this.closeSuite(key);
    const block = { text: '', open: true };
    this.#openSuites.set(key, block);
    this.#blocks.push(block);
  }

  closeSuite(key: string): void {
    const block = this.#openSuites.get(key);
    if (block) block.open = false;
    this.#openSuites.delete(key);
  }

  /** Adds to the block of a suite, if that is open. */
  add(text: string, suiteKey = ''): void {
    const block = this.#openSuites.get(suiteKey);
    if (block) block.text += text;
    else this.#blocks.push({ text, open: false });
  }

  /** The text that can be printed now: nothing before the header, and nothing past an open suite. */
  take(): string {
    const ended = this.durationMs !== undefined;
    const { brief, capture } = this.#settings;
    let text = '';
    if (!this.#headerTaken && !brief) {
      if (this.#unplannedFiles <= 0 || ended) text = this.#header();
      // Streamed output does not wait, so the lines around it cannot either.
      else if (capture) return '';
    }
    let finished = 0;
    for (const block of this.#blocks) {
      text += block.text;
      block.text = '';
      if (block.open && !ended) break;
      finished++;
    }
    if (finished > 0) this.#blocks = this.#blocks.slice(finished);
    return text;
  }

  #header(): string {
    this.#headerTaken = true;
    const running = tagged(this.#settings, 'banner', `Running ${sizeOf(this.#tests, this.#suites)}.`);
    return iterationNotes(this.#settings, this.#info) + running;
  }

  #list(tag: 'skipped' | 'flaky' | 'failed', names: string[]): string {
    if (names.length === 0) return '';
    const count = countOf(names.length, 'test');
    const lines =
      this.#settings.brief && tag === 'skipped' ? [`${count}.`] : [`${count}, listed below:`, ...names];
    return lines.map((line) => tagged(this.#settings, tag, line)).join('');
  }

  summary(): string {
    const settings = this.#settings;
    const failures = this.failed.length;
    const time = elapsed(settings, this.durationMs ?? 0, ' total');
    const disabled = `  YOU HAVE ${countOf(this.#disabled, 'DISABLED TEST').toUpperCase()}`;
    return [
      tagged(settings, 'banner', `${sizeOf(this.#testsRun, this.#suitesRun.size)} ran.${time}`),
      tagged(settings, 'passed', `${countOf(this.#passed, 'test')}.`),
      this.#list('skipped', this.#skipped),
      this.#list('flaky', this.#flaky),
      this.#list('failed', this.failed),
      failures > 0 ? `\n${String(failures).padStart(2)} FAILED ${failures === 1 ? 'TEST' : 'TESTS'}\n` : '',
      this.#disabled > 0
        ? `${failures > 0 ? '' : '\n'}${painter(settings.color)('yellow', disabled)}\n\n`
        : '',
    ].join('');
  }
}
