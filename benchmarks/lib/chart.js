const WIDTH = 820;
const LABELS = 250;
const BARS = 480;
const ROW = 18;

const escaped = (text) => text.replace(/[<&]/g, (character) => `&#${character.charCodeAt(0)};`);

/** One group of bars for each workload, scaled to its slowest runner. */
export function chart(workloads, caption) {
  const shapes = [];
  let y = 24;
  const text = (x, content, extra = '') =>
    shapes.push(`<text x="${x}" y="${y}" ${extra}>${escaped(content)}</text>`);
  text(12, caption);
  for (const { title, figures } of workloads) {
    const slowest = Math.max(...Object.values(figures).map(({ ms }) => ms));
    y += ROW * 1.7;
    text(12, title, 'font-weight="bold"');
    for (const [name, { ms }] of Object.entries(figures)) {
      const length = Math.max((ms / slowest) * BARS, 1);
      y += ROW;
      text(LABELS - 8, name, 'text-anchor="end"');
      shapes.push(
        `<rect x="${LABELS}" y="${y - 11}" width="${length.toFixed(1)}" height="13" fill="${name.startsWith('deathtest') ? '#1f6feb' : '#afb8c1'}"/>`,
      );
      text((LABELS + length + 6).toFixed(1), `${(ms / 1000).toFixed(2)} s`);
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${Math.ceil(y + ROW)}" font-family="sans-serif" font-size="12">
<title>${escaped(caption)}</title>
<rect width="100%" height="100%" fill="#fff"/>
${shapes.join('\n')}
</svg>
`;
}
