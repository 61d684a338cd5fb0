import { isAbsolute, relative, resolve, sep } from 'node:path';
import { inert } from '../../../common/print/inert.js';
import { isFailure, type Location, type Part, type TestResult } from '../../../common/protocol/results.js';
import type { Listener } from '../../config/listener.js';
import type { Settings } from '../../config/settings.js';
import { unreportedFailure } from '../run-failure.js';
import { failuresOf, keyOf, messageWithStack, sourceOf, withRelativeFrames } from '../text.js';
import { titleOf } from './details.js';
import { flush, printLines } from './output.js';

type Level = 'error' | 'warning' | 'notice';

function escapeData(text: string): string {
  return inert(text).replace(/[%\n]/g, encodeURIComponent);
}

/** GitHub wants paths from the top of the checkout, and the run may be in a folder below it. */
function workspacePath(root: string, file: string): string {
  const workspace = process.env.GITHUB_WORKSPACE;
  if (!workspace || file === '') return file;
  const path = relative(workspace, resolve(root, file));
  return path.startsWith(`..${sep}`) || isAbsolute(path) ? file : path.replaceAll(sep, '/');
}

/** Prints GitHub Actions annotations. The log that people read is another reporter's. */
export function githubReporter({ root }: Settings): Listener {
  /** GitHub shows few annotations, so a repeated test gets those of one iteration. */
  const annotated = new Set<string>();
  let hasError = false;

  function annotate(level: Level, title: string, message: string, place?: Partial<Location>): void {
    const { file = '', line, column } = place?.file ? place : {};
    const properties = Object.entries({ file: workspacePath(root, file), line, col: column, title })
      .filter(([, value]) => value)
      .map(([name, value]) => `${name}=${escapeData(String(value)).replace(/[:,]/g, encodeURIComponent)}`);
    printLines([`::${level} ${properties.join(',')}::${escapeData(message)}`]);
    hasError ||= level === 'error';
  }

  function onTestEnd(result: TestResult): void {
    if (result.status !== 'failed' && !result.flaky && result.warnings.length === 0) return;
    const key = keyOf(result.file, `${result.id} ${result.status} ${result.flaky}`);
    if (result.iteration > 0 && annotated.has(key)) return;
    annotated.add(key);
    const title = titleOf(result);
    const own = { file: sourceOf(result), line: result.line };
    const annotatePart = (level: Level, heading: string, part: Part) =>
      annotate(level, heading, messageWithStack(withRelativeFrames(part, root)), part.location ?? own);
    for (const part of failuresOf(result)) annotatePart('error', title, part);
    const flake = result.flaky ? result.retried[0]?.parts.find(isFailure) : undefined;
    if (flake) annotatePart('warning', `Flaky: ${title}`, flake);
    for (const warning of result.warnings) annotate('warning', title, warning, own);
  }

  return {
    onTestEnd,
    onNotice: ({ level, message, file }) =>
      annotate(level === 'note' ? 'notice' : level, 'deathtest', message, { file }),
    onTestProgramEnd(run) {
      const failure = unreportedFailure(run, hasError, []);
      if (failure) onTestEnd(failure);
      flush();
    },
  };
}
