type Memo<T> = ((path: string) => T) & { known: Map<string, T> };

/** Remembers what `compute` gave for each path. What it throws is not remembered. */
export function perPath<T>(compute: (path: string) => T): Memo<T> {
  const known = new Map<string, T>();
  const lookUp = (path: string): T => {
    if (!known.has(path)) known.set(path, compute(path));
    return known.get(path) as T;
  };
  return Object.assign(lookUp, { known });
}

const fromContents: Map<string, unknown>[] = [];

/** For what follows from a file's contents, and so must go when they change. */
export function untilChanged<Known extends Map<string, unknown>>(known: Known): Known {
  fromContents.push(known);
  return known;
}

export function perContents<T>(compute: (file: string) => T): Memo<T> {
  const memo = perPath(compute);
  untilChanged(memo.known);
  return memo;
}

export function forget(file: string): void {
  for (const known of fromContents) known.delete(file);
}
