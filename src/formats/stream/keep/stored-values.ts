import type { ByteWriter } from "../../../base/bytes/writer";
import { cached } from "../../../base/support/collections";
import { mayRefer } from "../../../engine/codec/graph/bodies";
import { changedWhileWritten } from "../../../engine/codec/values/contents";
import { childrenOf } from "../../../engine/shape/children";
import { classlessType } from "../../../engine/shape/classless-type";
import type { Declared, DeclaredField, DeclaredMapped, DeclaredUntyped } from "../../../engine/shape/declared";
import { hasIdentity } from "../../../engine/shape/identity";
import { type Plan, withLazyList } from "../../../engine/shape/plan";
import { formsIn, type Stored, type StoredStruct } from "../../../engine/shape/stored";
import { declaredStruct } from "../../../engine/shape/struct";
import { carriedBy, type Kept, type KeptField } from "./kept";

// A stored value is one that was read with no declared type, so that it can be written exactly as it was. An enum's is
// its name, an adapter's its bytes, a union's a `Box`, and a struct's an empty object that keeps all its fields.

/** Holds a value with the index of its variant. With references, the value is filled in once all objects exist. */
export class Box {
  constructor(
    readonly variant: number,
    public boxed: unknown,
  ) {}
}

const boxers: ((value: unknown) => Box)[] = [];
const unbox = (box: unknown): unknown => (box as Box).boxed;

/** The type or the plan, with its values in boxes. */
export function boxed<Base>(base: Base, variant = 0): Omit<DeclaredMapped, "base"> & { base: Base } {
  const fromBase = (boxers[variant] ??= (value) => new Box(variant, value));
  return { kind: "mapped", base, fromBase, toBase: unbox, isBox: true };
}

/** With references, an unknown object does not exist yet when its holder is built, so the holder gets a box for it. */
export const boxedIfObject = <Base>(base: Base, stored: Stored): Base =>
  mayRefer(stored as Plan) ? (boxed(base) as Base) : base;

export const keptIn = (value: unknown): Kept => (carriedBy(value) as Kept | undefined) ?? changedWhileWritten();

/** The field that writes a kept value which the object has no property for. */
export function unknownField({ name, index, type }: KeptField): DeclaredField {
  return { name, key: name, shape: type, get: (value) => keptIn(value).values[index] };
}

export function keptFields({ fields }: StoredStruct, any: DeclaredUntyped): KeptField[] {
  return fields.map(({ name, shape }, index) => ({ name, index, type: boxedIfObject(keptType(shape, any), shape) }));
}

const whyUnfit = (value: unknown): string | undefined =>
  keptIn(value).readAs && "kept data points to this object, and the type that it was read as is not known.";

const keptTypes = new WeakMap<DeclaredUntyped, WeakMap<Stored, Declared>>();

/** The type that writes stored values. `any` is the `AnySchema` of the reader's registry. */
export function keptType(root: Stored, any: DeclaredUntyped): Declared {
  const type = (stored: Stored, classless: Declared): Declared => {
    if (stored.kind === "struct") {
      const struct = declaredStruct({ ...stored, fields: [], whyUnfit, isKept: true });
      return withLazyList(struct, "fields", () => keptFields(stored, any).map(unknownField));
    }
    if (classless.kind === "polymorphic") return { ...any.instances, name: classless.name };
    if (classless.kind === "untyped") return { ...any, deferred: classless.deferred };
    if (classless.kind === "adapter")
      return { ...classless, write: (w: ByteWriter, bytes: unknown) => w.writeBytes(bytes as Uint8Array) };
    if (classless.kind === "union" && !classless.labels) {
      const pick = (box: unknown): number => (box as Box).variant;
      return {
        ...classless,
        variants: classless.variants.map(boxed),
        pickerFor: () => ({ pick }),
        hasForms: formsIn(stored) !== undefined,
      };
    }
    return childrenOf(classless).length > 0 && hasIdentity(classless) ? { ...classless, isKept: true } : classless;
  };
  const made = cached(keptTypes, any, () => new WeakMap());
  return classlessType(root, { type }, made);
}
