// Tests replace timers, fs functions, JSON and prototypes. The runner keeps what was there before them.
import fs from 'node:fs';
import path from 'node:path';

export const { closeSync, existsSync, fstatSync, ftruncateSync, mkdirSync, openSync, readSync } = fs;
export const { unlinkSync, writeSync } = fs;
export const { clearImmediate, clearInterval, clearTimeout, setImmediate, setInterval, setTimeout } =
  globalThis;
export const OriginalPromise: PromiseConstructor = Promise;
export const { parse: parseJson, stringify: quoteJson } = JSON;
export const { apply } = Reflect;
export const { defineProperty, keys } = Object;
export const { isArray } = Array;

const { getOwnPropertyDescriptor, hasOwn } = Object;

/** The immediate that `nextTurn` last woke from. Node keeps the rest of its batch out of every queue but this one's links. */
export let lastTurn: unknown;

export function nextTurn(): Promise<void> {
  return new OriginalPromise((resolve) => {
    const turn = setImmediate(() => {
      lastTurn = turn;
      resolve();
    });
  });
}

export const sleep = (ms: number): Promise<void> => new OriginalPromise((resolve) => setTimeout(resolve, ms));

/** For code that a child has to leave behind it. */
export const never = (): Promise<never> => new OriginalPromise(() => {});

/** `push` that works when Array.prototype has been tampered with. */
export function append<T>(list: T[], item: T): void {
  list[list.length] = item;
}

interface Member {
  owner: Record<PropertyKey, unknown>;
  name: PropertyKey;
  value: unknown;
}

const members: Member[] = [];

function remember(owner: object, names: PropertyKey[] = Reflect.ownKeys(owner)): void {
  for (const name of names) {
    const descriptor = getOwnPropertyDescriptor(owner, name);
    if (descriptor?.writable && descriptor.value !== Object(descriptor.value)) continue;
    if (descriptor?.writable)
      members.push({ owner: owner as Member['owner'], name, value: descriptor.value });
  }
}

/** Call it before any user code runs. */
export function rememberOriginals(): void {
  const prototypes = [Array, String, RegExp, Promise, Map, Set, Function].map(({ prototype }) => prototype);
  for (const owner of [fs, path, JSON, Object, Array, Promise, ...prototypes]) remember(owner);
  remember(globalThis, ['JSON', 'Date', 'Promise', 'setTimeout', 'clearTimeout', 'setImmediate']);
  remember(process, ['cwd', 'nextTick', 'hrtime', 'kill']);
}

/** Runs `action` with the originals back in place. For slow paths that call libraries. */
export function withOriginals<T>(action: () => T): T {
  const replaced: Member[] = [];
  for (let index = 0; index < members.length; index++) {
    const { owner, name, value } = members[index] as Member;
    if (owner[name] === value || !hasOwn(owner, name) || !getOwnPropertyDescriptor(owner, name)?.writable)
      continue;
    append(replaced, { owner, name, value: owner[name] });
    owner[name] = value;
  }
  try {
    return action();
  } finally {
    for (let index = 0; index < replaced.length; index++) {
      const { owner, name, value } = replaced[index] as Member;
      owner[name] = value;
    }
  }
}
