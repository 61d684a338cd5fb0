import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { FILES, FUNCTIONS, SCRIPTS } from '../library/death/script-cases.js';
import { repository } from '../support/project.js';
import { guestTable } from './support.js';

const COMPILER = 'dist/typescript.cjs';

guestTable(
  'scripts and pipes',
  { ...SCRIPTS, ...FUNCTIONS },
  {
    before: "const { script } = require('deathtest');",
    files: FILES,
    prepare: (folder) =>
      cpSync(join(repository, COMPILER), folder.path(`node_modules/deathtest/${COMPILER}`)),
  },
);
