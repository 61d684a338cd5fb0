/** A value in a report is not what the format says. */
export class ShapeError extends Error {}

/** An object from a file, whose fields are checked as they are read. */
export class Checked {
  readonly #value: Record<string, unknown>;
  readonly #path: string;

  constructor(value: unknown, path: string) {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) {
      throw new ShapeError(`${path} should be an object`);
    }
    this.#value = value as Record<string, unknown>;
    this.#path = path;
  }

  #pathOf(key: string): string {
    return this.#path ? `${this.#path}.${key}` : key;
  }

  #read<T>(key: string, expected: string, accepts: (value: unknown) => boolean): T {
    const value = this.#value[key];
    if (accepts(value)) return value as T;
    const found = value === undefined ? 'missing' : JSON.stringify(value).slice(0, 60);
    throw new ShapeError(`${this.#pathOf(key)} should be ${expected}, and is ${found}`);
  }

  has(key: string): boolean {
    return this.#value[key] !== undefined;
  }

  text(key: string): string {
    return this.#read(key, 'a string', isText);
  }

  optionalText(key: string): string | undefined {
    return this.has(key) ? this.text(key) : undefined;
  }

  texts(key: string): string[] {
    return this.#read(key, 'a list of strings', (value) => Array.isArray(value) && value.every(isText));
  }

  textsByName(key: string): Record<string, string> {
    const value = this.object(key).#value;
    return this.#read(key, 'an object of strings', () => Object.values(value).every(isText));
  }

  integer(key: string): number {
    return this.#read(key, 'a whole number', Number.isSafeInteger);
  }

  optionalInteger(key: string): number | undefined {
    return this.has(key) ? this.integer(key) : undefined;
  }

  flag(key: string): boolean {
    return this.#read(key, 'true or false', (value) => typeof value === 'boolean');
  }

  oneOf<const T extends string>(key: string, choices: readonly T[]): T {
    return this.#read(key, `one of ${choices.join(', ')}`, (value) => choices.includes(value as T));
  }

  /** In milliseconds. */
  duration(key: string): number {
    const isDuration = (value: unknown) => isText(value) && /^\d{1,12}(\.\d+)?s$/.test(value);
    return Math.round(Number.parseFloat(this.#read(key, 'like "0.25s"', isDuration)) * 1e6) / 1000;
  }

  /** In milliseconds since the epoch. */
  timestamp(key: string): number {
    const isTime = (value: unknown) =>
      isText(value) && /^\d{4}-\d\d-\d\d[T ]/.test(value) && Date.parse(value) >= 0;
    return Date.parse(this.#read(key, 'like "2030-01-31T12:00:00Z"', isTime));
  }

  object(key: string): Checked {
    return new Checked(this.#value[key], this.#pathOf(key));
  }

  list<T>(key: string, read: (item: Checked) => T): T[] {
    const items = this.#read<unknown[]>(key, 'a list', Array.isArray);
    return items.map((item, index) => read(new Checked(item, `${this.#pathOf(key)}[${index}]`)));
  }
}

function isText(value: unknown): value is string {
  return typeof value === 'string';
}
