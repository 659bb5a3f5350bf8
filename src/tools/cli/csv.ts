import { cached } from "../../base/support/collections";
import type { CatNotation } from "../viewer/cat-notation";
import { printable } from "../viewer/printable";
import { cellText, Column, isJsonCell } from "../viewer/scan/columns";
import { type Item, Scan } from "../viewer/scan/scan";
import { FreeNames } from "./free-names";
import { type ReadFlags, scanOptions } from "./options";
import { concludeScan, Source } from "./source";
import { Printer } from "./terminal";

/** As many as a spreadsheet has. */
const MAX_COLUMNS = 16_384;

/** A cell may also begin behind a semicolon, a tab or a line break, where the locale makes those the separators. */
const FORMULA = /^(?=[\t\r\n])|(?<=^|[;\t\r\n])(?=[^\S\t\r\n]*"*[=+\-@＝＋－＠])/g;

/** An apostrophe keeps a spreadsheet from running text as a formula. */
function withoutFormulas(text: string): string {
  return (process.stdout.isTTY ? printable(text) : text).replace(FORMULA, "'");
}

function textCell(text: string): string {
  const safe = withoutFormulas(text);
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** JSON that grows beyond this is printed as it is made, because its whole text could take more memory than its value. */
const LONG_CELL = 64 * 1024;

function printCell(leaf: unknown, json: CatNotation, out: Printer): void {
  if (!isJsonCell(leaf, json)) {
    const text = cellText(leaf, json);
    return out.add(typeof leaf === "bigint" || Number.isFinite(leaf) ? text : textCell(text));
  }
  let text = "";
  let isOpen = false;
  const printSoFar = (): void => {
    // The bracket that is put in front keeps a piece such as -1 from being taken for the start of a cell.
    out.add((isOpen ? "" : '"') + withoutFormulas(`[${text}`).slice(1).replaceAll('"', '""'));
    [text, isOpen] = ["", true];
  };
  json.print(leaf, (piece) => (text += piece).length > LONG_CELL && printSoFar());
  if (!isOpen) return out.add(textCell(text));
  printSoFar();
  out.add('"');
}

/** The header depends on every value, since arrays and subclasses add columns, so the file is read twice. */
export async function csv(path: string, flags: ReadFlags & { channel?: string; bom?: boolean }): Promise<void> {
  const { channel, bom } = flags;
  const options = scanOptions(flags);
  const source = await Source.openSeekable(path);
  const budget = { left: MAX_COLUMNS - 1 };
  const roots = new Map<string, Column>();
  const survey: Scan = new Scan(
    {
      item({ series: { name }, value }) {
        if (channel === undefined || name === channel)
          cached(roots, name, () => new Column(budget)).visit(value, survey.printerFor(value));
      },
    },
    options,
  );
  const damage = await survey.runToDamage(source.chunks());
  if (budget.left < 0)
    throw new Error(`The file has more than ${MAX_COLUMNS} columns. Choose a --channel, or use cat.`);
  if (damage && roots.size === 0) throw damage;
  concludeScan(survey, channel);

  const names = new FreeNames();
  const header = [names.take(survey.format === "log" ? "time" : "index")];
  for (const [name, root] of roots) {
    for (const column of root.leaves())
      column.position = header.push(names.take(column.label(channel === undefined ? name : ""))) - 1;
  }
  const out = new Printer();
  out.add(`${bom ? "\ufeff" : ""}${header.map(textCell).join(",")}\n`);
  const commas = ",".repeat(header.length);
  const printRow = ({ series, value, time, index }: Item): void => {
    const root = roots.get(series.name);
    if (!root) return;
    const json = survey.printerFor(value);
    const leaves: [position: number, leaf: unknown][] = [];
    root.visit(value, json, ({ position }, leaf) => leaves.push([position, leaf]));
    out.add(String(survey.format === "log" ? time : index));
    let last = 0;
    for (const [position, leaf] of leaves.sort(([a], [b]) => a - b)) {
      out.add(commas.slice(0, position - last));
      printCell(leaf, json, out);
      last = position;
    }
    out.add(`${commas.slice(0, header.length - 1 - last)}\n`);
  };
  await new Scan({ item: printRow }, options).runToDamage(source.chunks({ progress: !process.stdout.isTTY }));
  out.flush();
  if (damage) throw damage;
}
