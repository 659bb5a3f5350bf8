import { show } from "../../base/errors/show";
import { wireOf } from "./children";
import type { Shape } from "./plan";
import { formsIn, type Stored } from "./stored";
import { classNameOf, isStoredConstant } from "./struct";
import type { FieldWire, StructWire } from "./wire";

/** Shapes that point to each other can stand for far more text than they take bytes. */
const MAX_LENGTH = 100_000;

class Description {
  /** Each is spelled out only once, because a recursive or much shared one would have no end. */
  private readonly spelled = new Set<Shape>();
  private length = 0;

  constructor(private readonly spellsClasses: boolean) {}

  of(shape: Shape, levels: number): string {
    const child = (inner: Shape): string => this.of(inner, levels);
    const grouped = (inner: Shape): string =>
      inner.kind === "union" || inner.kind === "optional" ? `(${child(inner)})` : child(inner);
    switch (shape.kind) {
      case "scalar":
      case "typedArray":
      case "polymorphic":
        return this.counted(shape.name);
      case "enum":
        return `enum(${this.list(shape.names, (name) => this.counted(name))})`;
      case "array":
        return shape.form === "set" ? `Set<${child(shape.element)}>` : `${grouped(shape.element)}[]`;
      case "map":
        return `${shape.form === "map" ? "Map" : "Record"}<${child(shape.key)}, ${child(shape.value)}>`;
      case "optional":
        return `${child(shape.inner)} | ${shape.absent}`;
      case "struct":
        return this.struct(shape, levels);
      case "union": {
        const variant = (each: Shape, index: number): string =>
          shape.labels ? `{ ${this.counted(shape.labels[index])}: ${child(each)} }` : child(each);
        return this.list(formsIn(shape as Stored) ?? (shape.variants as Shape[]), variant, " | ");
      }
      case "constant":
        return this.counted(shape.isStored ? literalOf(shape.value) : "unit");
      case "mapped":
      case "converted":
      case "lazy":
      case "refusal":
        return child(wireOf(shape));
      case "string":
        return "string";
      case "adapter":
        return "adapter";
      case "untyped":
        return "any";
    }
  }

  private struct(shape: Extract<Shape, { kind: "struct" }>, levels: number): string {
    const { name, form, fields }: StructWire<FieldWire<Shape>> = shape;

    if (this.spelled.has(shape)) return this.counted(name ?? "{ … }");
    this.spelled.add(shape);
    if (name !== undefined && (levels === 0 || !this.spellsClasses)) return this.counted(name);
    if (levels === 0 && form === "tuple") return `tuple of ${fields.length}`;
    const parts = this.list(fields, (field) => {
      if (levels === 0 && !isStoredConstant(field.shape)) return this.counted(field.name);
      return `${form === "record" ? `${this.counted(field.name)}: ` : ""}${this.of(field.shape, levels - 1)}`;
    });
    const body = { record: `{ ${parts} }`, tuple: `[${parts}]`, wrapper: `(${parts})` }[form];
    return name === undefined ? body : `${this.counted(name)} ${body}`;
  }

  private list<T>(items: readonly T[], spell: (item: T, index: number) => string, separator = ", "): string {
    const texts: string[] = [];
    for (const [index, item] of items.entries()) {
      if ((this.length += separator.length) > MAX_LENGTH) return [...texts, "…"].join(separator);
      texts.push(spell(item, index));
    }
    return texts.join(separator);
  }

  private counted(text: string): string {
    this.length += text.length;
    return text;
  }
}

/** A constant as it stands in source code. */
export function literalOf(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  return Object.is(value, -0) ? "-0" : show(value);
}

/** A shape as people read it, such as `Order { id: int, items: Item[] }`. Structs below `levels` are abridged. */
export function describe(shape: Shape, levels = 0): string {
  return new Description(true).of(shape, levels);
}

/** Like `describe` at any depth, but a class is just its name. */
export function describeUpToClasses(shape: Shape): string {
  return new Description(false).of(shape, Infinity);
}

/** The first part of an error's path. */
export function rootName(shape: Shape): string {
  return classNameOf(shape) || "value";
}

/** A shape with its fields, also where it is a polymorphic class. */
export function outline(shape: Shape): string {
  return describe((shape.kind === "polymorphic" && "base" in shape && shape.base) || shape, 1);
}
