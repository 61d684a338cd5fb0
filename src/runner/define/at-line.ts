// For `file:line`: finds the tests round a line. A definition knows only where it starts, so its end is read from the text.
import { scanCall } from '../../common/print/scan-call.js';
import type { Location } from '../../common/protocol/results.js';
import { readFileSync } from '../../system/node/originals.js';
import type { Suite, Test } from './tree.js';

/** What leads to the next call in `test.each(rows)(title, body).timeout(ms)`. */
const NEXT_CALL = /^[\w$.]*(?:<[^(]*>)?(?:`[\s\S]*?`(?=\())?\(/;

const indentOf = (text: string): number => text.search(/\S/);

/** For what the scanner cannot read, such as JSX: the call ends where the indentation comes back. */
function endByIndentation(lines: string[], start: number): number {
  const depth = indentOf(lines[start - 1] ?? '');
  for (let index = start; index < lines.length; index++) {
    const text = lines[index] as string;
    if (indentOf(text) === -1 || indentOf(text) > depth || /^\s*[\]`)].*[({[]$/.test(text)) continue;
    return /^\s*[)}]/.test(text) ? index + 1 : index;
  }
  return lines.length;
}

function lastLineOfCall(lines: string[], { line, column = 1 }: Location): number {
  const text = lines
    .slice(line - 1)
    .join('\n')
    .slice(column - 1);
  let rest: string | undefined = text;
  for (let lead = NEXT_CALL.exec(rest); lead; lead = NEXT_CALL.exec(rest ?? ''))
    rest = scanCall(lead.input.slice(lead[0].length), false)?.rest;
  if (rest === undefined || rest === text) return endByIndentation(lines, line);
  return lines.length - rest.split('\n').length + 1;
}

const testsIn = (node: Suite | Test): Test[] =>
  node.kind === 'test' ? [node] : node.children.flatMap(testsIn);

/** The tests of the innermost definitions that hold the line. A loop or a table makes several in one place. */
export function testsAtLine(root: Suite, file: string, line: number): Test[] {
  const lines = readFileSync(file, 'utf8').split('\n');
  const holdsLine = (location: Location | undefined): boolean =>
    location?.file === file && location.line <= line && line <= lastLineOfCall(lines, location);
  function search(node: Suite | Test): Test[] {
    const inner = node.kind === 'suite' ? node.children.flatMap(search) : [];
    return inner.length === 0 && holdsLine(node.location) ? testsIn(node) : inner;
  }
  return search(root);
}
