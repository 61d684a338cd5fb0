// A private part of Node or V8 can go, or change, in any release, and mostly without an error. So each has a probe that
// tries what we need of it. docs/architecture.md says when they run.
import { withOriginals } from '../originals.js';

export interface Part<Answer = boolean> {
  /** As users are told of it. */
  name: string;
  /** What deathtest does without it. */
  otherwise: string;
  /** Whether it behaves as we need. To throw is to say no. */
  probe(): Answer;
}

const answers = new Map<Part, boolean>();
const { get } = Map.prototype;
const { apply } = Reflect;

/** A part is probed once in a process, and forks inherit the answer. */
export function works(part: Part): boolean {
  return (
    apply(get, answers, [part]) ??
    withOriginals(() => {
      try {
        answers.set(part, part.probe());
      } catch {
        answers.set(part, false);
      }
      return answers.get(part);
    })
  );
}

export const describeBroken = ({ name }: Part): string =>
  `in Node ${process.version}, deathtest cannot rely on ${name}`;

/** Names the first of the parts that does not work, if any. */
export function whyBroken(parts: Part[]): string | undefined {
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index] as Part;
    if (!works(part)) return describeBroken(part);
  }
  return undefined;
}

/** Runs `action` with `value` in the place of a member. */
export function withStub<T>(owner: object, name: string, value: unknown, action: () => T): T {
  const original = Object.getOwnPropertyDescriptor(owner, name);
  Object.defineProperty(owner, name, { value, writable: true, configurable: true });
  try {
    return action();
  } finally {
    if (original) Object.defineProperty(owner, name, original);
    else Reflect.deleteProperty(owner, name);
  }
}
