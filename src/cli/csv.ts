import { cached } from "../shape/values";
import { cellText, Column } from "../viewer/scan/columns";
import { Scan } from "../viewer/scan/scan";
import { concludeScan, Source } from "./source";
import { Lines } from "./terminal";

/** As many as a spreadsheet has. */
const MAX_COLUMNS = 16_384;

/** A leading apostrophe keeps a spreadsheet from running text as a formula. */
function textCell(text: string): string {
  const safe = /^([\t\r\n]|\s*[=+\-@＝＋－＠])/.test(text) ? `'${text}` : text;
  // Semicolons and tabs separate cells in some locales.
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function cell(leaf: unknown): string {
  return typeof leaf === "bigint" || Number.isFinite(leaf) ? cellText(leaf) : textCell(cellText(leaf));
}

/** The header depends on every value, since arrays and subclasses add columns, so the file is read twice. */
export async function csv(path: string, { channel, bom }: { channel?: string; bom?: boolean }): Promise<void> {
  const source = await Source.openSeekable(path);
  const budget = { left: MAX_COLUMNS - 1 };
  const roots = new Map<string, Column>();
  const survey = new Scan({
    item({ series: { name }, value }) {
      if (channel === undefined || name === channel) cached(roots, name, () => new Column(budget)).visit(value);
    },
  });
  const damage = await survey.runToDamage(source.chunks());
  if (budget.left < 0)
    throw new Error(`The file has more than ${MAX_COLUMNS} columns. Choose a --channel, or use cat.`);
  if (damage && roots.size === 0) throw damage;
  concludeScan(survey, channel);

  const header = [survey.format === "log" ? "time" : "index"];
  for (const [name, root] of roots) {
    for (const column of root.leaves())
      column.position = header.push(column.label(channel === undefined ? name : "")) - 1;
  }
  const lines = new Lines();
  lines.add((bom ? "\ufeff" : "") + header.map(textCell).join(","));
  await new Scan({
    item({ series, value, time, index }) {
      const root = roots.get(series.name);
      if (!root) return;
      const row = new Array<string>(header.length);
      row[0] = String(survey.format === "log" ? time : index);
      root.visit(value, (column, leaf) => (row[column.position] = cell(leaf)));
      lines.add(row.join(","));
    },
    pause: () => lines.flush(),
  }).runToDamage(source.chunks({ progress: !process.stdout.isTTY }));
  await lines.flush();
  if (damage) throw damage;
}
