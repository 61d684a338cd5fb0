// For `merge`: reports of different packages may have the same paths, so each package's folder goes in front of its own.
import { posix } from 'node:path';
import type { Attempt, TestResult } from '../../common/protocol/results.js';
import type { Report } from './files/report.js';
import type { Origin } from './origin.js';

const keyOf = (origin: Origin | undefined): string | undefined =>
  origin && `${origin.folder}\0${origin.package}`;

/** The place in `name (file:line:column)` or `file:line:column`, unless it is absolute. */
const RELATIVE_FRAME = /(?<=^| \()[^/(][^(]*:\d+:\d+(?=\)?$)/;

function movedInto(report: Report, prefix: string): Report {
  const move = (file: string): string => file && posix.join(prefix, file);
  const withFile = <T extends { file?: string | undefined }>(holder: T): T =>
    holder.file ? { ...holder, file: move(holder.file) } : holder;
  const moveAttempt = <T extends Attempt>(attempt: T): T => ({
    ...attempt,
    parts: attempt.parts.map((part) => ({
      ...part,
      location: part.location && withFile(part.location),
      stack: part.stack?.map((frame) => frame.replace(RELATIVE_FRAME, move)),
    })),
  });
  const moveResult = (result: TestResult): TestResult => ({
    ...withFile(moveAttempt(result)),
    definedIn: result.definedIn && move(result.definedIn),
    retried: result.retried.map(moveAttempt),
  });
  const suites = report.suites.map((suite) => ({
    ...withFile(suite),
    cases: new Map([...suite.cases].map(([id, each]) => [id, { ...each, result: moveResult(each.result) }])),
  }));
  const notices = report.notices.map((notice) =>
    notice.file || prefix === '.' ? withFile(notice) : { ...notice, message: `${prefix}: ${notice.message}` },
  );
  const shard = report.shard && { ...report.shard, templates: report.shard.templates?.map(withFile) };
  return {
    ...report,
    suites,
    shard,
    notices,
    setUps: report.setUps.map(withFile),
  };
}

/**
 * Gives each report with its package's prefix, and the origin that their paths then start from. `here` is that of the
 * merge itself. Reports of one package stay as they are.
 */
export function separatePackages(
  reports: Report[],
  here: Origin,
): { origin: Origin | undefined; separated: { report: Report; prefix: string }[] } {
  const origins = [
    ...new Map(reports.flatMap(({ origin }) => (origin ? [[keyOf(origin), origin]] : []))).values(),
  ];
  if (origins.length <= 1)
    return { origin: origins[0], separated: reports.map((report) => ({ report, prefix: '' })) };
  const holdsAll = origins.every(({ folder }) => `${folder}/`.startsWith(`${here.folder}/`));
  const base = holdsAll || here.folder === '' ? here : { folder: '' };
  function prefixOf({ folder, package: name = '' }: Origin): string {
    // Packages of different repositories are each at the top of their own.
    const isAmbiguous = origins.filter((other) => other.folder === folder).length > 1;
    return posix.join(isAmbiguous ? name : '', posix.relative(`/${base.folder}`, `/${folder}`));
  }
  const separated = reports.map((report) => {
    const prefix = report.origin ? prefixOf(report.origin) : '.';
    return { report: movedInto(report, prefix), prefix };
  });
  return { origin: base, separated };
}
