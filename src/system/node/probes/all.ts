// Makes every probe that needs no whole run, for `deathtest doctor`.
import { FOR_COMFORT } from './for-comfort.js';
import * as forVerdicts from './for-verdicts.js';

export type Finding = { name: string; otherwise: string; works: boolean };

/** `report` first hears of every part as broken, since a probe may end the process. */
export async function probeAll(report: (finding: Finding) => void): Promise<void> {
  const parts = [...new Set(Object.values(forVerdicts).flat()), ...FOR_COMFORT];
  for (const { name, otherwise } of parts) report({ name, otherwise, works: false });
  for (const { name, otherwise, probe } of parts) {
    const attempt = async (): Promise<boolean> => probe();
    report({ name, otherwise, works: await attempt().catch(() => false) });
  }
}
