import { hasLoneSurrogate } from "../../base/bytes/utf8";
import { DecodeError, SchemaError } from "../../base/errors/errors";
import type { Step } from "../../base/errors/path";
import { expected, show } from "../../base/errors/show";
import { ancestorsOf, type Class, classOf, getProperty, isObject, isPlatformClass } from "../../base/support/objects";
import type { Declared, DeclaredField, DeclaredStruct, Family } from "./declared";
import type { Shape } from "./plan";
import type { StoredStruct } from "./stored";
import type { ConstantWire, FieldWire, StructWire } from "./wire";

/** A struct that is written from a record-like object and read as a plain one, except where `differences` say otherwise. */
export function declaredStruct(differences: Partial<DeclaredStruct>): DeclaredStruct {
  return {
    kind: "struct",
    form: "record",
    aliases: [],
    supertypes: [],
    fields: [],
    whyUnfit: whyNoRecord,
    build: { how: "literal" },
    ...differences,
  };
}

/**
 * A `Promise`, a `Map` or a `FormData` keeps its contents where no field finds them, so a struct of optional fields would
 * store nothing. Such an object passes only if it has a field of the struct, as a `URL` has `href`.
 */
export function whyNoRecord(this: Pick<DeclaredStruct, "fields">, value: unknown): string | undefined {
  if (isObject(value) && value.constructor === Object) return undefined;
  if (!isObject(value) || Array.isArray(value)) return expected("an object", value);
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  if (tag === "Object" || tag === "Error") return undefined;
  // The collections of MobX and the like are no platform classes, but they are iterable or take the name of one.
  const [isPlatform, isIterable] = [hasPlatformClass(value), Symbol.iterator in value];
  if (!isPlatform && !isIterable && !(tag in globalThis)) return undefined;
  // The `size` or the `length` of a collection is none of its contents.
  const counts = ({ key, shape }: DeclaredField): boolean =>
    key in value && (shape.kind !== "optional" || !isIterable || !(isPlatform || key === "size" || key === "length"));
  return this.fields.some(counts) ? undefined : expected("an object", value);
}

const hasPlatformClass = (value: object): boolean =>
  [classOf(value) ?? Object].flatMap((Actual) => [Actual, ...ancestorsOf(Actual)]).some(isPlatformClass);

/** The values that a struct would store for this value, in the order of its fields. */
export function fieldValues(struct: DeclaredStruct, value: unknown): readonly unknown[] {
  const parts = struct.split?.(value);
  return struct.fields.map((field, index) => fieldValue(field, value, parts, index));
}

export function fieldValue(
  { get, key }: DeclaredField,
  value: unknown,
  parts?: readonly unknown[],
  index = 0,
): unknown {
  return get ? get(value, parts) : parts ? parts[index] : getProperty(value, key);
}

export const acceptAnything = (): undefined => undefined;

/** The members that make a struct's value the value of its one field. */
export const WRAPPER = {
  form: "wrapper",
  whyUnfit: acceptAnything,
  split: (value) => [value],
  build: { how: "call", make: (values) => values[0] },
} satisfies Partial<DeclaredStruct>;

/** The members that make a struct's value an array. */
export const TUPLE = {
  form: "tuple",
  build: { how: "start", needs: [], start: () => [] },
} satisfies Partial<DeclaredStruct>;

export function namedField<Child extends Shape>(name: string, shape: Child): FieldWire<Child> & { key: string } {
  return { name, key: name, shape };
}

/** Whether a field of this type has no key when it is `undefined`. */
export function omitsKey(type: Declared): boolean {
  return type.kind === "optional" && (type.omitsKey === true || omitsKey(type.inner));
}

/** A field's step in an error's path. A wrapper adds none. */
export function stepOf({ form, fields }: StructWire<{ name: string; key?: string }>, index: number): Step | undefined {
  return form === "wrapper" ? undefined : form === "tuple" ? index : (fields[index].key ?? fields[index].name);
}

export function constantOf(value: unknown): ConstantWire {
  const isStored =
    typeof value === "string" ? !hasLoneSurrogate(value) : Object(value) !== value && typeof value !== "symbol";
  return { kind: "constant", value, isStored };
}

export function isStoredConstant(shape: Shape): shape is ConstantWire & { isStored: true } {
  return shape.kind === "constant" && shape.isStored;
}

/** The struct of a class, whether or not the class is polymorphic. */
export function structIn(type: Declared): DeclaredStruct | undefined {
  return type.kind === "polymorphic" ? type.base : type.kind === "struct" ? type : undefined;
}

/** The type name of a class, or `undefined` for any other type. */
export function classNameOf(shape: Shape): string | undefined {
  return shape.kind === "struct" || shape.kind === "polymorphic" ? shape.name : undefined;
}

/** Whether the type is a class that has this name now, or lists it as an alias. */
export function isNamed(type: Declared, name: string | undefined): boolean {
  return name !== undefined && (classNameOf(type) === name || structIn(type)?.aliases.includes(name) === true);
}

/** Whether a stored class is the named base class, or extends it. */
export function belongsTo(shape: Shape, baseName: string): boolean {
  return shape.kind === "struct" && (shape.name === baseName || shape.supertypes.includes(baseName));
}

/** The class of the user's that a type stores, if it does. */
export function ownerOf(type: Declared): Class | undefined {
  return type.kind === "polymorphic" ? type.Base : type.kind === "struct" ? type.owner : undefined;
}

/** The classes that a value of the family may have. */
export function variantsOf({ base, knownVariants }: Family): DeclaredStruct[] {
  return [...new Set([...(base && !base.abstract ? [base] : []), ...(knownVariants?.() ?? [])])];
}

export function unknownClass(name: string, baseName: string): DecodeError {
  const known = baseName === "" ? "a class that the registry knows" : `${baseName} or a known subclass of it`;
  return new DecodeError(
    `the stored type ${show(name)} is not ${known}. Import that class, list the name in its aliases, or give a base class fallback: true.`,
    { code: "unknown-type" },
  );
}

export function unknownField(name: string): DecodeError {
  const reason = `the type has no field ${show(name)}, and unknownFields is "refuse", or "keep" where nothing can be kept. Add the field, or list the name in aliases.`;
  return new DecodeError(reason, { code: "unknown-field" });
}

export function migrationBetweenAdapters(): SchemaError {
  return new SchemaError(
    "A migration from one adapter to another can never run, because the bytes do not say which of the two wrote them. Store the new form under a new field name.",
  );
}

/** Whether the stored class is a subclass that is read as this base. */
export const standsInFor = (base: DeclaredStruct, { name, supertypes }: StoredStruct): boolean =>
  name !== undefined && !isNamed(base, name) && supertypes.some((each) => isNamed(base, each));
