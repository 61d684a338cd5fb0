// Why a process cannot fork. It travels as a value, and is put into words only for the user.

const NAMES = {
  tcp: 'an open connection (TCP socket)',
  pipe: 'an open connection (pipe or Unix socket)',
  process: 'a running child process',
  fs_event: 'a file watcher',
  fs_poll: 'a file watcher',
  poll: "a native addon's descriptor",
  listener: 'a listening socket, which concurrent tests would share',
  descriptor: 'an open descriptor',
  poolWork: 'unfinished work in the thread pool',
  worker: 'a running Worker',
  thread: 'a thread of a Worker, an addon or a profiler',
  stdinReader: 'a reader of process.stdin',
  loader: 'a loader thread (module.register, as tsx and ts-node use), which TypeScript does not need here',
  yarnLoader:
    "the loader thread of Yarn's Plug'n'Play (`nodeLinker: node-modules` in .yarnrc.yml does without it)",
};

/** Something that a process holds, and that a fork would break or share. The first kinds have libuv's names. */
export interface Hazard {
  kind: keyof typeof NAMES;
  /** Follows its name, and says which one it is or who opened it. */
  detail?: string;
}

/** `unavailable`: nothing can fork on this system. `unsafe`: this process cannot, for now. */
export type ForkObstacle = { kind: 'unavailable'; cause: string } | { kind: 'unsafe'; cause: Hazard };

export const isHazardKind = (kind: string): kind is Hazard['kind'] => kind in NAMES;
export const describeHazard = ({ kind, detail = '' }: Hazard): string => NAMES[kind] + detail;

/** The failure of a test that insists on the fast style. */
export function refusal({ kind, cause }: ForkObstacle): string {
  if (kind === 'unavailable')
    return `The fast style is unavailable: ${cause}. Use the style auto or threadsafe.`;
  return (
    `The fast style cannot fork here: the process holds ${describeHazard(cause)}, which a fork would break or share. ` +
    'Close it first, or use the style auto or threadsafe.'
  );
}
