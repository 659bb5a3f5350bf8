const [LEFT, PANEL, UNIT, ROW] = [110, 340, 80, 18];
/** A bar ends here at the latest, which leaves room for its label. */
const LONGEST = PANEL - 110;

function panel(host, cells, left) {
  const bars = cells.map(({ ratio, peer }, index) => {
    const [y, width] = [(index + 3) * ROW, Math.min(Math.round(UNIT * ratio), LONGEST)];
    return `<rect x="${left}" y="${y}" width="${width}" height="12" rx="2" fill="${ratio < 1 ? "#dc2626" : "#2563eb"}"/>
<text x="${left + Math.max(width, UNIT) + 5}" y="${y + 10}" fill="#636d7e">${ratio.toFixed(2)}× ${peer}</text>`;
  });
  return `<text x="${left}" y="${2.4 * ROW}" font-weight="bold">${host}</text>
${bars.join("\n")}
<path d="M${left + UNIT} ${2.7 * ROW} v${cells.length * ROW + 4}" stroke="#1b2230"/>`;
}

/** An SVG with a panel for each host and a bar for each cell: how many times as fast as the fastest peer Fatewire is. */
export function chart(cellsByHost) {
  const hosts = Object.entries(cellsByHost);
  const titles = hosts[0][1].map(
    ({ title }, index) => `<text x="${LEFT - 6}" y="${(index + 3) * ROW + 10}" text-anchor="end">${title}</text>`,
  );
  const [width, height] = [LEFT + hosts.length * PANEL, (titles.length + 4) * ROW];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="11" fill="#1b2230">
<rect width="100%" height="100%" fill="#fff"/>
<text x="${width / 2}" y="20" text-anchor="middle" font-size="13">Typed public data, against the fastest peer. The line is a tie.</text>
${[...titles, ...hosts.map(([host, cells], index) => panel(host, cells, LEFT + index * PANEL))].join("\n")}
</svg>
`;
}
