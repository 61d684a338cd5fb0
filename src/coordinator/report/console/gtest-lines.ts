// GoogleTest's console wording.

import { inertLine, inertLines } from '../../../common/print/inert.js';
import { countOf } from '../../../common/print/print.js';
import {
  type IterationInfo,
  isFailure,
  type Part,
  type SuiteInfo,
  type TestInfo,
  type TestResult,
} from '../../../common/protocol/results.js';
import type { Settings } from '../../config/settings.js';
import { failuresOf, messageWithStack, placeOf, skipOf, withRelativeFrames } from '../text.js';
import { painter } from './paint.js';

export const TAGS = {
  banner: '[==========]',
  rule: '[----------]',
  run: '[ RUN      ]',
  ok: '[       OK ]',
  passed: '[  PASSED  ]',
  failed: '[  FAILED  ]',
  skipped: '[  SKIPPED ]',
  disabled: '[ DISABLED ]',
  flaky: '[  FLAKY   ]',
} as const;

const TAG_LIST: string[] = Object.values(TAGS);

/** Tools search the whole log for these tags, so in users' text they get round brackets. */
export function withoutTags(text: string): string {
  return text.replace(/\[([ =A-Z-]{10})\]/g, (tag, inside) => (TAG_LIST.includes(tag) ? `(${inside})` : tag));
}

function userText(text: string): string {
  return withoutTags(inertLines(text).reduce((all, line) => `${all}${line}\n`, ''));
}

export function tagged({ color }: Settings, tag: keyof typeof TAGS, text: string): string {
  const hue = tag === 'failed' ? 'red' : tag === 'disabled' || tag === 'flaky' ? 'yellow' : 'green';
  return `${painter(color)(hue, `${TAGS[tag]} `)}${withoutTags(inertLine(text))}\n`;
}

export function elapsed({ printTime }: Settings, ms: number, suffix = ''): string {
  return printTime ? ` (${Math.round(ms)} ms${suffix})` : '';
}

export function idWithParams({ id, typeParam, valueParam }: TestInfo): string {
  const params = [
    ...(typeParam === undefined ? [] : [`TypeParam = ${typeParam}`]),
    ...(valueParam === undefined ? [] : [`GetParam() = ${valueParam}`]),
  ];
  return params.length > 0 ? `${id}, where ${params.join(' and ')}` : id;
}

export function iterationNotes(settings: Settings, { iteration, seed }: IterationInfo): string {
  const { filter, shard, repeat } = settings;
  const notes = [
    filter !== undefined && filter !== '*' && `Google Test filter = ${withoutTags(inertLine(filter))}`,
    shard && `This is test shard ${shard.index} of ${shard.total}.`,
    seed !== undefined && `Randomizing tests' orders with a seed of ${seed} .`,
  ].map((note) => (note ? `${painter(settings.color)('yellow', `Note: ${note}`)}\n` : ''));
  return (
    (repeat === 1 ? '' : `\nRepeating all tests (iteration ${iteration + 1}) . . .\n\n`) + notes.join('')
  );
}

export function suiteLine(settings: Settings, suite: SuiteInfo, ending: string): string {
  return tagged(settings, 'rule', `${countOf(suite.testCount, 'test')} from ${suite.name}${ending}`);
}

function partText(test: TestInfo, part: Part, root: string): string {
  const heading = `${placeOf(test, part) || 'unknown file'}: ${part.type === 'skip' ? 'Skipped' : 'Failure'}`;
  return `${userText(`${heading}\n${messageWithStack(withRelativeFrames(part, root))}`)}\n`;
}

/** What stands between a test's two lines. */
export function testBody(settings: Settings, result: TestResult): string {
  const attemptText = (output: string, parts: Part[]): string =>
    (settings.capture ? userText(output) : '') +
    parts.map((part) => partText(result, part, settings.root)).join('');
  const earlier = result.retried.map(
    ({ output, parts }, index) =>
      `${attemptText(output, parts.filter(isFailure))}Attempt ${index + 1} failed. Retrying.\n`,
  );
  const skip = skipOf(result);
  const warnings = result.warnings.map((warning) => userText(`Warning: ${warning}`));
  return [...earlier, attemptText(result.output, skip ? [skip] : failuresOf(result)), ...warnings].join('');
}

export function verdictLine(settings: Settings, result: TestResult): string {
  const time = elapsed(settings, result.durationMs);
  if (result.status === 'failed') return tagged(settings, 'failed', idWithParams(result) + time);
  return tagged(settings, result.status === 'passed' ? 'ok' : 'skipped', result.id + time);
}
