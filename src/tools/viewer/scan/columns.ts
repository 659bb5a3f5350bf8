import { typedArrayName } from "../../../base/bytes/bytes";
import { formatPath } from "../../../base/errors/path";
import { isPlainObject } from "../../../base/support/objects";
import { type CatNotation, numberText } from "../cat-notation";

/** A longer array stays in one cell. */
const MAX_SPREAD = 64;
/** So does what lies deeper, and an object that occurs twice. */
export const MAX_DEPTH = 64;

export type FieldPath = readonly (string | number)[];

export function isPlottable(value: unknown): boolean {
  return typeof value === "number" || typeof value === "bigint" || typeof value === "boolean";
}

function isSpread(value: unknown): value is ArrayLike<unknown> {
  const isList = Array.isArray(value) || (typedArrayName(value) ?? "Uint8Array") !== "Uint8Array";
  return isList && (value as unknown[]).length <= MAX_SPREAD;
}

/** One place in the values of a series, such as `pose.x` or `powers[2]`, with the places below it. */
export class Column {
  /** Whether some value has had a leaf here, and whether one of them could be plotted. */
  used = false;
  numeric = false;
  /** For the table's maker to number the columns. */
  position = -1;
  private readonly children = new Map<string | number, Column>();

  /** `budget` is shared by all columns of a table. When it runs out, new places get no column. */
  constructor(
    private readonly budget: { left: number },
    readonly path: FieldPath = [],
  ) {}

  /** `root` is the series' name, or `""` to leave it out. */
  label(root: string): string {
    return formatPath(root, this.path).replace(root === "" ? /^\./ : /^/, "") || "value";
  }

  /** Goes through the leaves of a value, adding the columns that are new. */
  visit(value: unknown, json: CatNotation, onLeaf?: (column: Column, leaf: unknown) => void): void {
    const mayOpen = typeof value === "object" && this.path.length < MAX_DEPTH && !json.isShared(value);
    if (mayOpen && isPlainObject(value)) {
      for (const key in value) this.child(key)?.visit(value[key], json, onLeaf);
    } else if (mayOpen && isSpread(value)) {
      for (let index = 0; index < value.length; index++) this.child(index)?.visit(value[index], json, onLeaf);
    } else if (value != null) {
      this.used = true;
      this.numeric ||= isPlottable(value);
      onLeaf?.(this, value);
    }
  }

  /** The used columns at and below this one, in the order that they were met. */
  leaves(): Column[] {
    return [...(this.used ? [this] : []), ...[...this.children.values()].flatMap((child) => child.leaves())];
  }

  /** This column, and those below it on the way to the end of a path that has a column. */
  along(path: FieldPath): Column[] {
    const columns: Column[] = [this];
    for (const step of path) columns.push(columns[columns.length - 1].children.get(step) as Column);
    return columns;
  }

  private child(step: string | number): Column | undefined {
    let child = this.children.get(step);
    if (!child && this.budget.left-- > 0)
      this.children.set(step, (child = new Column(this.budget, [...this.path, step])));
    return child;
  }
}

/** Whether the leaf is shown in the notation of `cat`. */
export function isJsonCell(leaf: unknown, json: CatNotation): boolean {
  return typeof leaf === "object" && (json.isShared(leaf) || !(leaf instanceof Date || leaf instanceof URL));
}

export function cellText(leaf: unknown, json: CatNotation): string {
  if (typeof leaf === "number" || typeof leaf === "bigint") return numberText(leaf);
  if (isJsonCell(leaf, json)) return json.text(leaf);
  return leaf instanceof Date ? (leaf.toJSON() ?? "Invalid Date") : String(leaf);
}
