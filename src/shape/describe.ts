import type { Shape, StructShape } from "./shape";

/** A shape as people read it, such as `Order { id: int, items: Item[] }`. Structs below `levels` are abridged. */
export function describe(shape: Shape, levels = 0, spelled = new Set<Shape>()): string {
  const child = (inner: Shape): string => describe(inner, levels, spelled);
  const grouped = (inner: Shape): string =>
    inner.kind === "union" || inner.kind === "optional" ? `(${child(inner)})` : child(inner);
  switch (shape.kind) {
    case "scalar":
    case "typedArray":
    case "typed":
      return shape.name;
    case "enum":
      return `enum(${shape.names.join(", ")})`;
    case "array":
      return shape.form === "set" ? `Set<${child(shape.element)}>` : `${grouped(shape.element)}[]`;
    case "map":
      return `${shape.form === "map" ? "Map" : "Record"}<${child(shape.key)}, ${child(shape.value)}>`;
    case "optional":
      return `${child(shape.inner)} | ${shape.absent}`;
    case "struct":
      return describeStruct(shape, levels, spelled);
    case "union":
      return shape.variants
        .map((variant, index) => (shape.labels ? `{ ${shape.labels[index]}: ${child(variant)} }` : child(variant)))
        .join(" | ");
    case "mapped":
      return child(shape.base);
    case "string":
      return "string";
    case "opaque":
      return "adapter";
    case "dynamic":
      return "any";
  }
}

/** A struct is spelled out only once, because a recursive or much shared one would have no end. */
function describeStruct(shape: StructShape, levels: number, spelled: Set<Shape>): string {
  const { name, form, fields } = shape;
  if (form === "wrapper" && fields.length === 0) return "unit";
  if (spelled.has(shape)) return name ?? "{ … }";
  spelled.add(shape);
  if (levels === 0)
    return (
      name ?? (form === "tuple" ? `tuple of ${fields.length}` : `{ ${fields.map((field) => field.name).join(", ")} }`)
    );
  const parts = fields
    .map((field) => `${form === "record" ? `${field.name}: ` : ""}${describe(field.shape, levels - 1, spelled)}`)
    .join(", ");
  const body = { record: `{ ${parts} }`, tuple: `[${parts}]`, wrapper: `(${parts})` }[form];
  return name === undefined ? body : `${name} ${body}`;
}

/** The first part of an error's path. */
export function rootName(shape: Shape): string {
  return ((shape.kind === "struct" || shape.kind === "typed") && shape.name) || "value";
}
