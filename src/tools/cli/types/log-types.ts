import { isTypedStruct } from "../../../formats/log/format";
import { mapChildren } from "../../../engine/shape/children";
import type { Stored } from "../../../engine/shape/stored";
import { cached } from "../../../base/support/collections";
import { type Properties, TYPE_KEY } from "../../../base/support/objects";
import type { ClassVersion } from "./model";

/** Collects the type names of one channel's structs, which a log keeps in the values and not in the schema. */
export class TypeNames {
  private readonly names = new Map<Stored, Set<string>>();

  observe(shape: Stored, value: unknown): void {
    if (shape.kind === "array") for (const item of value as unknown[]) this.observe(shape.element, item);
    if (shape.kind === "optional" && value !== null) this.observe(shape.inner, value);
    if (shape.kind === "map") {
      for (const [key, item] of value as Map<unknown, unknown>) {
        this.observe(shape.key, key);
        this.observe(shape.value, item);
      }
    }
    if (shape.kind !== "struct") return;
    const record = value as Properties;
    for (const field of shape.fields) this.observe(field.shape, record[field.name]);
    if (isTypedStruct(shape)) cached(this.names, shape, () => new Set()).add(record[TYPE_KEY] as string);
  }

  /** The shape as a stream would declare it. A struct with no type name is named after its place. */
  named(shape: Stored, place: string): Stored {
    if (shape.kind === "map")
      return { ...shape, key: this.named(shape.key, `${place}\0key`), value: this.named(shape.value, place) };
    if (shape.kind !== "struct") return mapChildren(shape, (child) => this.named(child, place));
    const names = [...(this.names.get(shape) ?? [])];
    // An empty type name cannot be declared, so such a struct is read as an untyped one, which skips `.type`.
    const [name, ...aliases] = names.includes("") ? [] : names;
    const fields = shape.fields
      .slice(isTypedStruct(shape) ? 1 : 0)
      .map((field) => ({ ...field, shape: this.named(field.shape, `${place}\0${field.name}`) }));
    const struct: ClassVersion = {
      ...shape,
      fields,
      name: name ?? `\0${place}`,
      aliases,
      polymorphic: name !== undefined,
    };
    return struct;
  }
}
