import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** For tests that compile an addon. */
export const nodeHeaders = [
  process.env.npm_config_nodedir,
  join(dirname(realpathSync(process.execPath)), '..'),
  '/usr/local',
  '/usr',
]
  .filter(Boolean)
  .map((prefix) => join(prefix, 'include/node'))
  .find((folder) => existsSync(join(folder, 'node_api.h')));
