/** How much of the start, and of the end, of a long output goes into a report. */
export const EXCERPT_BYTES = 16 * 1024;

export function joinExcerpts(head: string, cutBytes: number, tail: string): string {
  return `${head}\n[... ${cutBytes} bytes of output cut ...]\n${tail}`;
}

export function excerpt(text: string): string {
  if (text.length <= 2 * EXCERPT_BYTES) return text;
  const cut = Buffer.byteLength(text.slice(EXCERPT_BYTES, -EXCERPT_BYTES));
  return joinExcerpts(text.slice(0, EXCERPT_BYTES), cut, text.slice(-EXCERPT_BYTES));
}
