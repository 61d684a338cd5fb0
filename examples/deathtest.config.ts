import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { defineConfig } from 'deathtest';

let folder: string;

export default defineConfig({
  include: ['test/*.test.ts'],
  environments: [
    {
      name: 'catalogue',
      setUp() {
        folder = mkdtempSync(join(tmpdir(), 'stock-'));
        const file = join(folder, 'catalogue.json');
        writeFileSync(file, JSON.stringify({ apples: 3, pears: 0 }));
        return { file };
      },
      tearDown: () => rmSync(folder, { recursive: true }),
    },
  ],
});
