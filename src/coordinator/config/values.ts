import { didYouMean } from '../../common/input/nearest.js';
import { converted, NUMBER, type Shape } from '../../common/input/shapes.js';
import { UsageError } from '../../common/input/usage-error.js';
import { compileGrep } from '../../common/plan/filter.js';
import { MAX_SEED } from '../../common/plan/shuffle.js';
import type { ReportFormat, Shard } from './settings.js';

export const DEFAULT_INSPECTOR = { host: '127.0.0.1', port: 9229 };
/** GoogleTest's default is also its limit. */
export const MAX_STACK_TRACE_DEPTH = 100;

/** Reads a setting's text. `source` is the flag, variable or config key, for the error. */
export type Parser<T> = (text: string, source: string) => T;

export interface OutputRequest {
  format: ReportFormat;
  /** As written. */
  path?: string;
}

export function badValue(source: string, expected: string, text: string, hint = ''): UsageError {
  return new UsageError(`${source} must be ${expected}, but is ${JSON.stringify(text)}.${hint}`);
}

/** A number in the config file, which has to be one that the same setting's flag would accept. */
export const configNumber = <T>(parse: Parser<T>): Shape<T> =>
  converted(NUMBER, (value, key) => parse(`${value}`, key));

export function oneOf<const T extends string>(...choices: T[]): Parser<T> {
  return (text, source) => {
    if (choices.includes(text as T)) return text as T;
    const expected = `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`;
    throw badValue(source, expected, text, didYouMean(text, choices));
  };
}

/** Also the longest delay that a timer can hold. */
const MAX_INT32 = 2 ** 31 - 1;

export function integer(expected: string, min: number, max = MAX_INT32): Parser<number> {
  return (text, source) => {
    const value = /^[-+]?\d+$/.test(text.trim()) ? Number(text) : Number.NaN;
    if (value >= min && value <= max) return value;
    throw badValue(source, expected, text, value > max ? ` The most is ${max}.` : '');
  };
}

export const YES = /^(1|t|true|y|yes|on)$/i;
export const NO = /^(0|f|false|n|no|off)$/i;

export const parseBoolean: Parser<boolean> = (text, source) => {
  if (YES.test(text) || NO.test(text)) return YES.test(text);
  throw badValue(source, '1, 0, true or false', text);
};

export const parseColor: Parser<boolean | 'auto'> = (text, source) => {
  if (YES.test(text) || NO.test(text)) return YES.test(text);
  const choice = oneOf('auto', 'always', 'never', 'yes', 'no')(text.toLowerCase(), source);
  return choice === 'auto' ? choice : choice === 'always';
};

export const parsePath: Parser<string> = (text, source) => {
  if (text === '') throw badValue(source, 'a path', text);
  return text;
};

export const parseGrep: Parser<string> = (text, source) => {
  try {
    compileGrep(text);
    return text;
  } catch (error) {
    throw badValue(source, 'a regular expression', text, ` ${(error as Error).message}.`);
  }
};

export const parseOutput: Parser<OutputRequest> = (text, source) => {
  const [, format, path] = /^(xml|junit|json)(?::(.+))?$/s.exec(text) ?? [];
  if (format) return { format: format as ReportFormat, path };
  const extension = /^[^:]+\.(xml|json)$/.exec(text)?.[1];
  const hint = extension
    ? ` Did you mean ${extension}:${text}?`
    : didYouMean(text.replace(/:.*/s, ''), ['xml', 'junit', 'json']);
  throw badValue(source, 'xml, junit or json, alone or with :PATH', text, hint);
};

export const defaultReportPath = (format: ReportFormat): string =>
  format === 'junit' ? 'junit.xml' : `test_detail.${format}`;

export const parseShard: Parser<Shard> = (text, source) => {
  const [index = 0, total = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= total) return { index, total };
  throw badValue(source, 'I/N with I from 1 to N, such as 1/4', text);
};

export const parseInspectorAddress: Parser<string> = (text, source) => {
  const [, host = DEFAULT_INSPECTOR.host, port] = /^(?:([\w.-]+|\[[\da-f:.]+\]):)?(\d+)$/i.exec(text) ?? [];
  if (Number(port) <= 65_535) return `${host}:${Number(port)}`;
  throw badValue(source, 'PORT or HOST:PORT', text);
};

export const parseIsolation = oneOf('test', 'file');
export const parseShardBy = oneOf('test', 'file');
export const parseStyle = oneOf('auto', 'fast', 'threadsafe');
export const parseReporter = oneOf('pretty', 'gtest', 'tap', 'github');
export const parseMockVerbosity = oneOf('info', 'warning', 'error');
export const parseTimeout = integer('a whole number of milliseconds, or 0 for no limit', 0);
export const parseJobs = integer('a whole number, 1 or more', 1);
export const parseRetries = integer('a whole number, 0 or more', 0);
export const parseSlowest = integer('a whole number of tests and files, or 0 for none', 0);
export const parseRepeat = integer('a whole number, or -1 to go on until stopped', -MAX_INT32);
export const parseSeed = integer(`a whole number from 1 to ${MAX_SEED}, or 0 to take the clock`, 0, MAX_SEED);
export const parseStackTraceDepth = integer('a whole number of frames', 0, MAX_STACK_TRACE_DEPTH);
