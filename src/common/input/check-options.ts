// Checks the object of options that a test, a death assertion or a mock was given.

/** What an option's value must be: the test, and the words for the error. */
export type Rule = [isValid: (value: unknown) => boolean, wanted: string];

export const BOOLEAN: Rule = [(value) => typeof value === 'boolean', 'true or false'];
export const STRING: Rule = [(value) => typeof value === 'string', 'a string'];
export const STYLE: Rule = [
  (value) => value === 'auto' || value === 'fast' || value === 'threadsafe',
  "'auto', 'fast' or 'threadsafe'",
];

/** The messages, which name the function or the test that the options were given to. */
export interface Wording {
  unknown(name: string): string;
  invalid(name: string, wanted: string, value: unknown): string;
}

/** Throws a TypeError for the first option that is wrong. Gives a copy without those that are undefined. */
export function checkOptions<Options>(
  given: object,
  rules: Record<string, Rule>,
  allowed: readonly string[],
  wording: Wording,
): Options {
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (!allowed.includes(name)) throw new TypeError(wording.unknown(name));
    if (value === undefined) continue;
    const [isValid, wanted] = rules[name] as Rule;
    if (!isValid(value)) throw new TypeError(wording.invalid(name, wanted, value));
    checked[name] = value;
  }
  return checked as Options;
}
