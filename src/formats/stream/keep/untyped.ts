import { isBuiltIn, isObject, isPlainData, setProperty, TYPE_KEY } from "../../../base/support/objects";
import { entriesOf } from "../../../engine/codec/values/contents";
import { partsOf, typeOfPart } from "../../../engine/codec/values/parts";
import { variantIndex } from "../../../engine/codec/variants/choice";
import { carrying, stillBelongs } from "../../../engine/evolution/keep/carrying";
import type { LooseKept } from "../../../engine/evolution/keep/loose";
import { isPlace } from "../../../engine/evolution/keep/walk";
import { isUnchanged } from "../../../engine/evolution/loose/identity";
import { builtInNamed } from "../../../engine/shape/built-ins";
import type { Declared, DeclaredStruct, DeclaredUntyped } from "../../../engine/shape/declared";
import { declaredStruct, fieldValues, namedField } from "../../../engine/shape/struct";
import { attach, carriedBy, isKept } from "./kept";

// An object that keeps a part of an untyped value is written untyped again, so its keys need no type of their own.

export const looseKeptBy = (value: unknown): LooseKept | undefined =>
  isKept(carriedBy(value)) ? undefined : (carriedBy(value) as LooseKept | undefined);

/** The objects that can be reached from these through plain data, sets and maps. */
export function plainDataIn(roots: readonly unknown[]): Set<unknown> {
  const reached = new Set<unknown>();
  const add = (value: unknown): unknown =>
    (isPlainData(value) || isBuiltIn(value, "Set") || isBuiltIn(value, "Map")) && reached.add(value);
  roots.forEach(add);
  for (const object of reached)
    (isPlainData(object) ? Object.values(object as object) : [...(object as Set<unknown>).entries()].flat()).forEach(
      add,
    );
  return reached;
}

/** Turns values into the untyped ones that would be read as them. */
export class Untyping {
  constructor(
    /** An instance of a class that this knows stays what it is. */
    private readonly any?: DeclaredUntyped,
    /** With references: where the result for an object is noted, so that a shared one stays shared. */
    private readonly noteFor?: (type: Declared, value: unknown) => { untyped?: unknown },
    private readonly toBase = (type: Declared & { kind: "mapped" }, value: unknown): unknown =>
      carrying(type).toBase(value),
  ) {}

  of(type: Declared, value: unknown): unknown {
    if (type.kind === "optional") return value === type.absent ? value : this.of(type.inner, value);
    if (type.kind === "mapped") return this.of(type.base, this.toBase(type, value));
    if (type.kind === "union" && !type.labels) return this.of(type.variants[variantIndex(type, value)], value);
    if (type.kind === "polymorphic") return this.of(type.variantOf(value), value);
    const isLoose = looseKeptBy(value) !== undefined;
    if (type.kind === "untyped" && isLoose && !isPlainData(value)) return this.of(type.instances, value);
    if (!isPlace(type) || (type.kind === "untyped" && !isLoose)) return value;
    if (
      type.kind === "struct" &&
      !isLoose &&
      (builtInNamed(type.name) || (type.owner && this.any?.isRegistered(value as object)))
    )
      return value;
    if (type.kind === "struct" && type.form === "wrapper")
      return this.of(type.fields[0].shape, fieldValues(type, value)[0]);

    const note = this.noteFor?.(type, value) ?? {};
    if (note.untyped) return note.untyped;
    const form = "form" in type ? type.form : "record";
    const copy =
      form === "set" ? new Set() : form === "map" ? new Map() : form === "array" || form === "tuple" ? [] : {};
    this.fill((note.untyped = copy), type, value);
    // An object that was taken over from the untyped value as it was may still be shared with the kept parts of that.
    return (note.untyped = !isLoose && isObject(value) && isUnchanged(value, copy) ? value : copy);
  }

  private fill(copy: object, type: Declared, value: unknown): void {
    if (type.kind === "untyped") {
      const fields = Object.keys(value as object).map((key) => namedField(key, type));
      this.fillStruct(copy, declaredStruct({ fields, hasOwnKeys: true }), value);
    } else if (type.kind === "struct") {
      this.fillStruct(copy, type, value);
    } else if (type.kind === "map") {
      for (const [key, item] of entriesOf(type, value))
        if (copy instanceof Map) copy.set(this.of(type.key, key), this.of(type.value, item));
        else setProperty(copy, key as string, this.of(type.value, item));
    } else {
      partsOf(type, value).forEach((part, index) => {
        const item = this.of(typeOfPart(type, value, index), part);
        if (copy instanceof Set) copy.add(item);
        else setProperty(copy, type.kind === "union" ? Object.keys(value as object)[0] : String(index), item);
      });
    }
  }

  private fillStruct(copy: object, struct: DeclaredStruct, value: unknown): void {
    const carried = carriedBy(value) as LooseKept | undefined;
    const kept = carried && (!carried.readAs || stillBelongs(carried.readAs, struct)) ? carried : undefined;
    const typeName = kept?.typeName ?? (struct.polymorphic && struct.supertypes.length > 0 ? struct.name : undefined);
    if (typeName !== undefined) setProperty(copy, TYPE_KEY, typeName);
    fieldValues(struct, value).forEach((part, index) => {
      const { name, shape, omitsKey } = struct.fields[index];
      if (part !== undefined || !omitsKey) setProperty(copy, name, this.of(shape, part));
    });
    if (!kept) return;
    if (isKept(kept as never)) return void attach(copy, kept);
    for (const [key, item] of kept.restored(struct, value, copy as never)) setProperty(copy, key, item);
    for (const [key, item] of kept.entries)
      if (!struct.fields.some(({ name }) => name === key)) setProperty(copy, key, item);
  }
}
