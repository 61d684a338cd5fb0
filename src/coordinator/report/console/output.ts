const BATCH_LENGTH = 65_536;

// One buffer for all reporters keeps their lines in order.
let pending = '';
let scheduled = false;
let footer: (() => string[]) | undefined;
let footerShown = false;

/** Writes to stdout, once for each turn of the event loop. */
export function print(text: string): void {
  pending += text;
  if (pending.length >= BATCH_LENGTH) flush();
  if (scheduled || pending === '') return;
  scheduled = true;
  setImmediate(() => {
    scheduled = false;
    flush();
  });
}

export function printLines(lines: string[]): void {
  if (lines.length > 0) print(`${lines.join('\n')}\n`);
}

/**
 * Wrapping is off while the footer is drawn, so its height is known. The cursor then goes back to its
 * start, so that erasing it never takes away a line that something else has printed meanwhile.
 */
function drawFooter(lines: string[]): string {
  return `\x1b[?7l${lines.join('\n')}\n\x1b[?7h\x1b[${lines.length}A`;
}

export function flush(): void {
  const lines = footer?.() ?? [];
  const text = (footerShown ? '\r\x1b[J' : '') + pending + (lines.length > 0 ? drawFooter(lines) : '');
  pending = '';
  footerShown = lines.length > 0;
  if (text !== '') process.stdout.write(text);
}

/** Lines that stay below the output on a terminal, and are drawn again at each flush. */
export function setFooter(render: (() => string[]) | undefined): void {
  footer = render;
}
