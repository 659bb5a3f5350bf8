import { isObject } from "../../../base/support/objects";
import type { Readout } from "../api";
import { type CatNotation, valuesIn } from "../cat-notation";
import { Column, type FieldPath } from "../scan/columns";

/** How many places in the messages of one channel get a column, counting the structs and arrays on the way. */
export const MAX_COLUMNS = 1024;
const MAX_TEXT = 2000;

export function valueAt(value: unknown, path: FieldPath): unknown {
  let leaf = value;
  for (const step of path) leaf = isObject(leaf) ? leaf[step] : undefined;
  return leaf;
}

export function readoutOf(leaf: unknown): Readout {
  if (typeof leaf === "bigint" || isNonFinite(leaf)) return String(leaf);
  return typeof leaf === "number" || typeof leaf === "boolean" ? leaf : null;
}

function isNonFinite(leaf: unknown): boolean {
  return typeof leaf === "number" && !Number.isFinite(leaf);
}

/** It also looks where no column reaches, as in maps and long arrays. */
export function holdsNonFinite(message: unknown): boolean {
  if (!isObject(message)) return isNonFinite(message);
  // The values of a stream may have cycles, and a set is looped over with all that is added meanwhile.
  const objects = new Set<object>().add(message);
  for (const object of objects) {
    for (const item of object instanceof Float64Array || object instanceof Float32Array ? object : valuesIn(object)) {
      if (isNonFinite(item)) return true;
      if (isObject(item)) objects.add(item);
    }
  }
  return false;
}

/** The labels of the columns in which a message has NaN or an infinity. */
export function nonFiniteFields(message: unknown, json: CatNotation): string[] {
  const labels: string[] = [];
  const root = new Column({ left: MAX_COLUMNS });
  root.visit(message, json, (column, leaf) => isNonFinite(leaf) && labels.push(column.label("")));
  return labels;
}

/** A long text is cut between two characters, and says so. */
export function shortened(text: string): string {
  if (text.length <= MAX_TEXT) return text;
  const kept = text.slice(0, MAX_TEXT).replace(/[\ud800-\udbff]$/, "");
  return `${kept}… (${(text.length - kept.length).toLocaleString("en")} more characters)`;
}
