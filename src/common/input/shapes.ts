// Checks the shape of what users give: the config, a stored report, and the options of tests, deaths and mocks. Each of
// those words the errors in its own way.

/** Gives the value, or throws a `WrongShape`. `path` is its place, such as `environments[0].name`. */
export type Shape<T> = (value: unknown, path: string) => T;

export class WrongShape extends Error {
  constructor(
    readonly path: string,
    readonly wanted: string,
    readonly value: unknown,
  ) {
    super();
  }
}

export function shape<T>(wanted: string, accepts: (value: unknown) => boolean): Shape<T> {
  return (value, path) => {
    if (accepts(value)) return value as T;
    throw new WrongShape(path, wanted, value);
  };
}

/** Gives what `check` gives, and throws what `explain` makes of a wrong shape. */
export function explaining<T>(check: () => T, explain: (wrong: WrongShape) => Error): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof WrongShape ? explain(error) : error;
  }
}

export const STRING = shape<string>('a string', (value) => typeof value === 'string');
export const NUMBER = shape<number>('a number', (value) => typeof value === 'number');
export const BOOLEAN = shape<boolean>('true or false', (value) => typeof value === 'boolean');
export const FUNCTION = shape('a function', (value) => typeof value === 'function');
export const ARRAY = shape<unknown[]>('an array', Array.isArray);
export const OBJECT = shape<Record<string, unknown>>(
  'an object',
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
);
export const STYLE = shape(
  "'auto', 'fast' or 'threadsafe'",
  (value) => value === 'auto' || value === 'fast' || value === 'threadsafe',
);

export function optional<T>(inner: Shape<T>): Shape<T | undefined> {
  return (value, path) => (value === undefined ? undefined : inner(value, path));
}

export function arrayOf<T>(item: Shape<T>): Shape<T[]> {
  return (value, path) => Array.from(ARRAY(value, path), (each, index) => item(each, `${path}[${index}]`));
}

/** Has `inner` check the value, and gives what `convert` makes of it. */
export function converted<T, Result>(
  inner: Shape<T>,
  convert: (value: T, path: string) => Result,
): Shape<Result> {
  return (value, path) => convert(inner(value, path), path);
}

/** An object with these fields. Any others are left out. */
export function fields<T>(shapes: { [Name in keyof T]: Shape<T[Name]> }): Shape<T> {
  return converted(OBJECT, (given, path) => {
    const checked = {} as T;
    for (const name in shapes) checked[name] = shapes[name](given[name], path ? `${path}.${name}` : name);
    return checked;
  });
}

/** Throws a TypeError for the first option that is wrong. Gives a copy without those that are undefined. */
export function checkOptions<Options>(
  given: object,
  shapes: Record<string, Shape<unknown>>,
  allowed: readonly string[],
  wording: { unknown(name: string): string; invalid(wrong: WrongShape): string },
): Options {
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (!allowed.includes(name)) throw new TypeError(wording.unknown(name));
    try {
      if (value !== undefined) checked[name] = shapes[name]?.(value, name);
    } catch (error) {
      throw error instanceof WrongShape ? new TypeError(wording.invalid(error)) : error;
    }
  }
  return checked as Options;
}
