// Hears of each timer, server, UDP socket and file watcher as Node makes it. A wrapper round `setTimeout` or `listen` would
// show in stack traces, and async hooks would slow every promise. So a setter on the prototype hears the constructor give a
// member its first value, and then steps aside for that object.
import { afterBuiltinLoads } from './internals.js';
import { defineProperty } from './originals.js';

const CONSTRUCTORS = [
  { module: 'internal/timers', name: 'Timeout', member: '_onTimeout', kind: 'Timeout' },
  { module: 'net', name: 'Server', member: '_handle', kind: 'TCPServerWrap' },
  { module: 'dgram', name: 'Socket', member: 'type', kind: 'UDPWrap' },
  { module: 'internal/fs/watchers', name: 'FSWatcher', member: '_handle', kind: 'FSEventWrap' },
  { module: 'internal/fs/watchers', name: 'StatWatcher', member: '_handle', kind: 'StatWatcher' },
];

/** `kind` is the name that `process.getActiveResourcesInfo` has for the object. */
export function onConstruction(listener: (object: object, kind: string) => void): void {
  for (const id of new Set(CONSTRUCTORS.map(({ module }) => module))) {
    afterBuiltinLoads<Record<string, { prototype: object } | undefined>>(id, ({ exports }) => {
      for (const { module, name, member, kind } of CONSTRUCTORS) {
        const prototype = module === id && exports[name]?.prototype;
        if (!prototype) continue;
        function set(this: object, value: unknown): void {
          const own = { __proto__: null, value, writable: true, enumerable: true, configurable: true };
          defineProperty(this, member, own);
          listener(this, kind);
        }
        defineProperty(prototype, member, { set, configurable: true });
      }
    });
  }
}
