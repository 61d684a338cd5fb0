// Tests replace timers, fs functions, JSON and prototypes. The runner keeps what was there before them.
import fs from 'node:fs';
import path from 'node:path';
import { unfaked } from '../../common/protocol/clock.js';
import { builtinList, internalBinding } from './internals.js';
import { nodeGlobal } from './realm.js';

export const clearImmediate = unfaked(nodeGlobal, 'clearImmediate');
export const clearInterval = unfaked(nodeGlobal, 'clearInterval');
export const clearTimeout = unfaked(nodeGlobal, 'clearTimeout');
export const setImmediate = unfaked(nodeGlobal, 'setImmediate');
export const setInterval = unfaked(nodeGlobal, 'setInterval');
export const setTimeout = unfaked(nodeGlobal, 'setTimeout');
export const OriginalPromise: PromiseConstructor = Promise;
export const { parse: parseJson, stringify: quoteJson } = JSON;
export const { apply, construct } = Reflect;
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

/** The native functions that `fs` calls, which mock-fs and its like replace. */
let fsBinding: Record<string, unknown> = {};
let originalFsBinding: Record<string, unknown> = {};

/** `bindings` names the native functions that `call` needs. */
function belowMocks<Call extends (...args: never[]) => unknown>(call: Call, ...bindings: string[]): Call {
  return ((...args: unknown[]): unknown => {
    for (let index = 0; index < bindings.length; index++) {
      const name = bindings[index] as string;
      if (fsBinding[name] !== originalFsBinding[name]) return withOriginals(() => apply(call, fs, args));
    }
    return apply(call, fs, args);
  }) as unknown as Call;
}

export const accessSync = belowMocks(fs.accessSync, 'access');
export const closeSync = belowMocks(fs.closeSync, 'close');
export const existsSync = belowMocks(fs.existsSync, 'existsSync', 'access');
export const fstatSync = belowMocks(fs.fstatSync, 'fstat');
export const ftruncateSync = belowMocks(fs.ftruncateSync, 'ftruncate');
export const mkdirSync = belowMocks(fs.mkdirSync, 'mkdir');
export const openSync = belowMocks(fs.openSync, 'open');
export const readFileSync = belowMocks(fs.readFileSync, 'readFileUtf8', 'open', 'read');
export const readSync = belowMocks(fs.readSync, 'read');
export const statSync = belowMocks(fs.statSync, 'stat');
export const unlinkSync = belowMocks(fs.unlinkSync, 'unlink');
export const writeSync = belowMocks(fs.writeSync, 'writeString', 'writeBuffer');

export function rememberOriginals(): void {
  const prototypes = [Array, String, RegExp, Promise, Map, Set, Function].map(({ prototype }) => prototype);
  for (const owner of [fs, path, JSON, Object, Array, Promise, ...prototypes]) remember(owner);
  remember(globalThis, ['JSON', 'Date', 'Promise', 'setTimeout', 'clearTimeout', 'setImmediate']);
  remember(process, ['cwd', 'chdir', 'nextTick', 'hrtime', 'kill']);
}

export function rememberFsBinding(): void {
  fsBinding = internalBinding('fs');
  originalFsBinding = { ...fsBinding };
  remember(fsBinding);
}

/** For a process of another runner, in which our own files have to stay within reach while mock-fs or its like is on. */
export function keepFsFromMocks(): void {
  if (members.length === 0 && builtinList()) rememberFsBinding();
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
