// Node loads this before the file of a script(...), which it then runs as its main program in the usual way.
import { dirname } from 'node:path';
import { installLoader } from '../system/loader/install.js';
import { keepCoverageOnAbort } from '../system/node/coverage.js';
import { hideInternalModules } from '../system/node/hide-flags.js';
import { unpackVariables } from '../system/process/through-shell.js';

unpackVariables();
try {
  hideInternalModules([]);
} catch {
  // It only hides our flag, and an error from here would pass for the script's death.
}
keepCoverageOnAbort();
// The working folder is often a temporary one, far from the project and its cache.
installLoader(dirname(process.argv[1] ?? '.'));
