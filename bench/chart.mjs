const [LEFT, UNIT, ROW, WIDTH] = [130, 110, 18, 760];

/** An SVG with a bar for each cell, which shows how many times as fast as the fastest peer Fatewire is. */
export function chart(cells) {
  const height = (cells.length + 3) * ROW;
  const bars = cells.map(({ title, ratio, peer }, index) => {
    const [y, width] = [(index + 2) * ROW, Math.min(Math.round(UNIT * ratio), WIDTH - LEFT - 130)];
    return `<text x="${LEFT - 6}" y="${y + 10}" text-anchor="end">${title}</text>
<rect x="${LEFT}" y="${y}" width="${width}" height="12" rx="2" fill="${ratio < 1 ? "#dc2626" : "#2563eb"}"/>
<text x="${LEFT + Math.max(width, UNIT) + 5}" y="${y + 10}" fill="#636d7e">${ratio.toFixed(1)}× ${peer.name}</text>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="11" fill="#1b2230">
<rect width="100%" height="100%" fill="#fff"/>
<text x="${WIDTH / 2}" y="20" text-anchor="middle" font-size="13">Typed public data, against the fastest peer. The line is a tie.</text>
${bars.join("\n")}
<path d="M${LEFT + UNIT} ${1.7 * ROW} V${height - ROW}" stroke="#1b2230"/>
</svg>
`;
}
