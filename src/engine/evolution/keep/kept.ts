import type { ByteWriter } from "../../../base/bytes/writer";
import { DecodeError } from "../../../base/errors/errors";
import { cached } from "../../../base/support/collections";
import { KEPT_BYTES } from "../../../base/support/kept";
import { isObject } from "../../../base/support/objects";
import { mayRefer } from "../../codec/graph/bodies";
import { childrenOf } from "../../shape/children";
import { classlessType } from "../../shape/classless-type";
import type { Declared, DeclaredMapped, DeclaredStruct, DeclaredUntyped, VariantPicker } from "../../shape/declared";
import { hasIdentity } from "../../shape/identity";
import type { Plan, Shape } from "../../shape/plan";
import type { Stored, StoredStruct } from "../../shape/stored";
import { acceptAnything, declaredStruct } from "../../shape/struct";

// What an object carries under `unknownFields: "keep"`, and the types that write it back.

export interface KeptField {
  readonly name: string;
  readonly stored: Shape;
  /** Writes the kept value as it was stored. */
  readonly type: Declared;
  /**
   * An `unknown` field is one that the reader lacks. A `replaced` one was read as a fallback or got its default. A
   * `shared` one belongs to an unknown subclass or variant, and its fallback has it too, under another type.
   */
  readonly role: "unknown" | "replaced" | "shared";
}

/** What the objects have in common that were read from one stored struct as one declared struct. */
export interface KeptLayout {
  readonly stored: StoredStruct;
  readonly fields: readonly KeptField[];
  /** `undefined` if nothing of it is known. */
  readonly readAs?: DeclaredStruct;
  /** Set if the stored class is unknown: the name of the class that stands in for it, if that has one. */
  readonly standIn?: { readonly name: string | undefined };
  /** Set if the stored variant is unknown: the kept field that holds its tag. */
  readonly tag?: KeptField;
  /** The `AnySchema` of the reader's registry. */
  readonly any: DeclaredUntyped;
}

/** Stands in `Kept.held` for a field whose kept value is not to be written. */
export const NOT_HELD: unique symbol = /* @__PURE__ */ Symbol.for("fatewire.notHeld");

/** It is never changed, because the copies of an object share it. It is a class so that Immer and MobX leave it alone. */
export class Kept {
  constructor(
    readonly layout: KeptLayout,
    readonly values: readonly unknown[],
    /** What the object's own fields held when it was read. A kept value replaces such a field only while it is unchanged. */
    readonly held: readonly unknown[] = [],
    /** The object has copies of the kept values as its properties, as an unknown class in `AnySchema` does. */
    readonly isShown = false,
  ) {}
}

export const keptOn = (value: unknown): Kept | undefined =>
  isObject(value) ? (value as { [KEPT_BYTES]?: Kept })[KEPT_BYTES] : undefined;

export function cannotKeep(reason: string): DecodeError {
  return new DecodeError(`${reason}, so unknownFields: "keep" would lose it.`, { code: "unsupported" });
}

export function attach(built: unknown, kept: Kept): void {
  if (!isObject(built) || !Reflect.set(built, KEPT_BYTES, kept))
    throw cannotKeep("it has data that this type does not know, and is read as a frozen object or as no object");
}

/** Holds a kept value together with the index of its variant. With references, it is filled in once all objects exist. */
export class Box {
  constructor(
    readonly index: number,
    public value: unknown,
  ) {}
}

/** What has to be done and checked once the value that is being read is complete. */
export interface KeepingRead {
  readonly any: DeclaredUntyped;
  readonly kept: Set<Kept>;
  /** Set if the value has references. */
  readonly later?: { readonly boxes: Box[]; readonly shows: (() => void)[]; targets: readonly object[] };
}

interface Keeping {
  /** Until something has been kept, no writer needs to look for it. */
  isUsed: boolean;
  current?: KeepingRead;
  /** The objects of the program's own that kept data points to, each with the type that it was read as. */
  readonly targets: WeakMap<object, Declared | undefined>;
}

/** On `globalThis`, so that the CommonJS build writes what the ES module build has kept. */
export const keeping: Keeping = ((globalThis as Record<symbol, Keeping | undefined>)[Symbol.for("fatewire.keeping")] ??=
  {
    isUsed: false,
    targets: new WeakMap(),
  });

const boxers: ((value: unknown) => Box)[] = [];
const unbox = (box: unknown): unknown => (box as Box).value;

/** The type or the plan, with its values in boxes. */
export function boxed<Base>(base: Base, index = 0): Omit<DeclaredMapped, "base"> & { base: Base } {
  const fromBase = (boxers[index] ??= (value) => {
    const box = new Box(index, value);
    keeping.current?.later?.boxes.push(box);
    return box;
  });
  return { kind: "mapped", base, fromBase, toBase: unbox, isBox: true };
}

export interface KeptStruct extends DeclaredStruct {
  /** For the struct of kept objects: their layout. */
  readonly wholeLayout?: () => KeptLayout;
  /** It has the keys of one plain object in `AnySchema`, whatever those are. */
  readonly isUntyped?: boolean;
}

const byBox: VariantPicker = { pick: (box) => (box as Box).index };
const keptTypes = new WeakMap<DeclaredUntyped, WeakMap<Stored, Declared>>();

/** The type that writes kept values as they were stored. The value of a struct is an empty object with all its fields kept. */
export function keptType(root: Stored, any: DeclaredUntyped): Declared {
  const type = (stored: Stored, classless: Declared): Declared => {
    if (stored.kind === "struct") {
      const struct = declaredStruct({ form: stored.form, whyUnfit: acceptAnything, keptAs: stored });
      return { ...struct, wholeLayout: () => wholeLayout(stored, any) } as KeptStruct;
    }
    if (classless.kind === "polymorphic") return { ...any.instances, name: classless.name };
    if (classless.kind === "untyped") return { ...any, deferred: classless.deferred };
    if (classless.kind === "adapter")
      return { ...classless, write: (w: ByteWriter, bytes: unknown) => w.writeBytes(bytes as Uint8Array) };
    if (classless.kind === "union" && !classless.labels)
      return {
        ...classless,
        variants: classless.variants.map((variant, index) => boxed(variant, index)),
        picker: () => byBox,
      };
    return childrenOf(classless).length > 0 && hasIdentity(classless) ? { ...classless, keptAs: stored } : classless;
  };
  return classlessType(
    root,
    { type },
    cached(keptTypes, any, () => new WeakMap()),
  );
}

/** The layout of a stored struct of which nothing is known. */
export function wholeLayout(stored: StoredStruct, any: DeclaredUntyped): KeptLayout {
  const fields = stored.fields.map(({ name, shape }): KeptField => ({
    name,
    stored: shape,
    type: keptFieldType(shape, any),
    role: "unknown",
  }));
  return { stored, fields, standIn: { name: undefined }, any };
}

/** With references, the value of a field is not there yet when its object is built, so one that may be an object is boxed. */
export const keptFieldType = (stored: Stored, any: DeclaredUntyped): Declared =>
  mayRefer(stored as Plan) ? boxed(keptType(stored, any)) : keptType(stored, any);
