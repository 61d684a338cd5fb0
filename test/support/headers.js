import { realpathSync } from 'node:fs';
import { join } from 'node:path';

const prefixes = [
  process.env.npm_config_nodedir,
  join(realpathSync(process.execPath), '../..'),
  '/usr/local',
  '/usr',
];

/** The flags with which a compiler finds Node's headers. It passes over the folders that do not exist. */
export const INCLUDE_NODE = prefixes.flatMap((prefix) => (prefix ? `-I${prefix}/include/node` : []));
