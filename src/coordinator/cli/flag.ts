import type { Options } from '../config/options.js';
import { type Parser, parseBoolean } from '../config/values.js';

export interface Flag {
  /** Without the dashes. */
  name: string;
  short?: string;
  /** The value as help shows it. Absent for a switch. */
  placeholder?: string;
  /** The value that the flag has when it stands alone. Absent if it needs one. */
  bare?: string;
  help: string;
  /** Help shows the `--no-` form, since the switch is on by default. */
  onByDefault?: boolean;
  /** It can change a verdict, so the command that reruns a test repeats it. */
  rerun?: boolean;
  /** `deathtest merge` takes it too. */
  merge?: boolean;
  apply(options: Options, text: string, source: string): void;
}

type KeysOf<T> = {
  [Key in keyof Options]-?: NonNullable<Options[Key]> extends T ? Key : never;
}[keyof Options];
type Behaviour = Pick<Flag, 'apply' | 'placeholder' | 'bare'>;

export function toggles(key: KeysOf<boolean>): Behaviour {
  return { bare: 'true', apply: sets(key, '', parseBoolean).apply };
}

export function sets<Key extends keyof Options>(
  key: Key,
  placeholder: string,
  parse: Parser<Options[Key]>,
): Behaviour {
  return {
    placeholder,
    apply(options, text, source) {
      options[key] = parse(text, source);
    },
  };
}

/** For a flag that may repeat. */
export function adds<Key extends KeysOf<unknown[]>>(
  key: Key,
  placeholder: string,
  parse: Parser<NonNullable<Options[Key]>[number]>,
): Behaviour {
  return {
    placeholder,
    apply(options, text, source) {
      Object.assign(options, { [key]: [...(options[key] ?? []), parse(text, source)] });
    },
  };
}

export function implying(implied: Options, behaviour: Behaviour): Behaviour {
  return {
    ...behaviour,
    apply(options, text, source) {
      behaviour.apply(options, text, source);
      Object.assign(options, implied);
    },
  };
}
