import type { Listener } from '../config/listener.js';
import type { ReporterName, Settings } from '../config/settings.js';
import { noticeReporter } from './console/notices.js';
import { failureRecorder } from './files/failure-record.js';
import { warningsReporter } from './files/warnings.js';

const REPORTERS: Record<ReporterName, (settings: Settings) => Listener> = {
  pretty: (settings) =>
    (require('./console/pretty.js') as typeof import('./console/pretty.js')).prettyReporter(settings),
  gtest: (settings) =>
    (require('./console/gtest.js') as typeof import('./console/gtest.js')).gtestReporter(settings),
  tap: (settings) => (require('./console/tap.js') as typeof import('./console/tap.js')).tapReporter(settings),
  github: (settings) =>
    (require('./console/github.js') as typeof import('./console/github.js')).githubReporter(settings),
};

function consoleReporters(settings: Settings): Listener[] {
  const names = [...new Set(settings.reporters)];
  if (names.length === 0) return [noticeReporter(settings)];
  // Annotations alone make no readable log.
  if (names.length === 1 && names[0] === 'github') names.unshift('pretty');
  return names.map((name) => REPORTERS[name](settings));
}

function summaries(settings: Settings): Listener[] {
  const { jobSummaryFile, slowest } = settings;
  const listeners: Listener[] = [];
  if (jobSummaryFile) {
    const { jobSummaryReporter } =
      require('./files/job-summary.js') as typeof import('./files/job-summary.js');
    listeners.push(jobSummaryReporter(settings, jobSummaryFile));
  }
  if (slowest > 0) {
    const { slowestReporter } =
      require('./console/slowest-lines.js') as typeof import('./console/slowest-lines.js');
    listeners.push(slowestReporter(settings));
  }
  return listeners;
}

/** End events come in reverse order, so the files are written before the console gives its verdict. */
export function createReporters(settings: Settings): Listener[] {
  if (settings.list) return [noticeReporter(settings)];
  const files = settings.outputs.map((output) =>
    (require('./files/listener.js') as typeof import('./files/listener.js')).fileReporter(settings, output),
  );
  const warnings = settings.warningsFile ? [warningsReporter(settings.warningsFile)] : [];
  return [
    ...consoleReporters(settings),
    ...summaries(settings),
    ...files,
    ...warnings,
    failureRecorder(settings),
  ];
}
