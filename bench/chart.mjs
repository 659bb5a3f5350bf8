import { DIRECTIONS } from "./report.mjs";
import { WORKLOADS } from "./workloads.mjs";

const [PANEL_WIDTH, LABEL_WIDTH, BAR_WIDTH, ROW] = [440, 115, 250, 17];

/** An SVG with a panel for each cell, in which a longer bar is faster. */
export function chart(results, contenders) {
  const shown = contenders.filter(({ file, name }) => file !== "fatewire" || name === "Fatewire");
  const panelHeight = (shown.length + 2.5) * ROW;
  const panels = WORKLOADS.flatMap((workload, down) =>
    DIRECTIONS.map((direction, across) => {
      const rows = shown
        .map((each) => ({ ...each, time: results[`values ${each.name} ${workload}`][direction] }))
        .sort((a, b) => a.time - b.time);
      const bars = rows.map(({ file, name, time }, index) => {
        const [y, width] = [(index + 1.5) * ROW, Math.round((BAR_WIDTH * rows[0].time) / time)];
        const fill = { fatewire: "#2563eb", peers: "#94a3b8" }[file] ?? "#dbe1ea";
        return `<text x="${LABEL_WIDTH - 6}" y="${y + 10}" text-anchor="end">${name}</text>
<rect x="${LABEL_WIDTH}" y="${y}" width="${width}" height="12" rx="2" fill="${fill}"/>
<text x="${LABEL_WIDTH + width + 5}" y="${y + 10}" fill="#636d7e">${Math.round(time).toLocaleString("en-US")} ns</text>`;
      });
      return `<g transform="translate(${across * PANEL_WIDTH + 10} ${down * panelHeight + 30})">
<text x="${LABEL_WIDTH}" y="${ROW}" font-weight="bold" font-size="13">${workload}, ${direction}</text>
${bars.join("\n")}
</g>`;
    }),
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${2 * PANEL_WIDTH + 20}" height="${WORKLOADS.length * panelHeight + 30}" font-family="sans-serif" font-size="11" fill="#1b2230">
<rect width="100%" height="100%" fill="#fff"/>
<text x="${PANEL_WIDTH}" y="20" text-anchor="middle" font-size="13">Values per second: longer is faster. The labels give the time for one value.</text>
${panels.join("\n")}
</svg>
`;
}
