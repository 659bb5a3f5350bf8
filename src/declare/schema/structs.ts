import type { Linker } from "../../engine/classes/contracts";
import { checkJsonOption } from "../../engine/classes/releases";
import { SchemaError } from "../../base/errors/errors";
import { expected, misfit, show } from "../../base/errors/show";
import type { DeclaredStruct } from "../../engine/shape/declared";
import { acceptAnything, constantOf, declaredStruct, omitsKey, namedField, TUPLE } from "../../engine/shape/struct";
import { byName } from "../../base/support/collections";
import { isPlainObject } from "../../base/support/objects";
import { checkFieldNames, type Member, memberOptions, type MemberOptions, type OrIndex } from "./field-options";
import { type Infer, type InferAll, Schema, schemaFor, type Type } from "./schema";

export function linkStruct(
  linker: Linker,
  members: readonly Member[],
  traits: Partial<DeclaredStruct>,
): DeclaredStruct {
  const shape = declaredStruct(traits);
  for (const { name, type, ...options } of members) {
    checkJsonOption(options.json, linker);
    linker.later(`${shape.name ?? "Field"} ${show(name)}`, type, (field) =>
      shape.fields.push({
        ...namedField(name, field),
        ...options,
        omitsKey: shape.form === "record" && omitsKey(field),
      }),
    );
  }
  return shape;
}

const numbered = (types: readonly unknown[]): Member[] => types.map((type, index) => ({ name: String(index), type }));

type OptionalKeys<Fields> = { [Key in keyof Fields]: undefined extends Infer<Fields[Key]> ? Key : never }[keyof Fields];
export type Flat<T> = { [Key in keyof T]: T[Key] } & {};

/** The objects that `struct(fields)` describes. A field that may be `undefined` may be left out. */
export type StructOf<Fields> = Flat<
  { -readonly [Key in Exclude<keyof Fields, OptionalKeys<Fields>>]: Infer<Fields[Key]> } & {
    -readonly [Key in OptionalKeys<Fields>]?: Fields[Key] extends { readonly optionalKey: true }
      ? Exclude<Infer<Fields[Key]>, undefined>
      : Infer<Fields[Key]>;
  }
>;

/** The options of some fields of a `struct`: their earlier names, their defaults, and how they appear in JSON. */
export type StructOptions<Fields> = { readonly [Key in keyof Fields]?: MemberOptions<Infer<Fields[Key]>> };

export function structMembers(fields: unknown, options: unknown = {}, caller = "struct"): Member[] {
  if (!isPlainObject(fields)) throw new SchemaError(`${caller}() takes an object of schemas, got ${show(fields)}.`);
  const byField = new Map(Object.entries(options as Record<string, MemberOptions | undefined>));
  const stray = [...byField.keys()].find((name) => !Object.hasOwn(fields, name));
  if (stray !== undefined) throw new SchemaError(`There are options for ${show(stray)}, which is not a field.`);
  const members = Object.entries(fields).map(([name, type], position): Member => ({
    name,
    type,
    position,
    ...memberOptions(byField.get(name) ?? {}),
  }));
  checkFieldNames("a struct", members);
  return members.sort(byName);
}

/** A plain object with these fields, stored in alphabetical order like those of a class. */
export function struct<Fields extends Readonly<Record<string, Type>>>(
  fields: Fields,
  options?: OrIndex<NoInfer<StructOptions<Fields>>>,
): Schema<StructOf<Fields>> {
  const members = structMembers(fields, options);
  const schema = new Schema<StructOf<Fields>>((linker) => linkStruct(linker, members, {}));
  return Object.assign(schema, { members });
}

/** An array of fixed length, with a type for each position. */
export function tuple<const Types extends readonly Type[]>(...types: Types): Schema<InferAll<Types>> {
  return new Schema((linker) =>
    linkStruct(linker, numbered(types), {
      ...TUPLE,
      whyUnfit(value) {
        if (!Array.isArray(value)) return expected("an array", value);
        return value.length === types.length ? undefined : `expected ${types.length} elements, got ${value.length}.`;
      },
      split: (value) => value as unknown[],
    }),
  );
}

/** A tuple of two. */
export function pair<A extends Type, B extends Type>(first: A, second: B): Schema<[Infer<A>, Infer<B>]> {
  return tuple(first, second);
}

/** A tuple of three. */
export function triple<A extends Type, B extends Type, C extends Type>(
  first: A,
  second: B,
  third: C,
): Schema<[Infer<A>, Infer<B>, Infer<C>]> {
  return tuple(first, second, third);
}

/** The one value `null`, in no bytes. */
export function unit(): Schema<null>;
/** The one given value, in no bytes. */
export function unit<const T>(value: T): Schema<T>;
export function unit(...given: unknown[]): Schema<unknown> {
  return schemaFor(constantOf(given.length > 0 ? given[0] : null));
}

/** A type, with the getter of that part of a `T`. */
export type TemplateField<S, T> = readonly [type: S, get: (value: T) => NoInfer<Infer<S>>];

/**
 * Stores any object as a row of values: `[type, getter]` pairs, then a factory that takes the values in order.
 * Annotate the first getter's parameter, and the rest is inferred.
 *
 * @example template([StringSchema, (p: Person) => p.name], [IntSchema, (p) => p.age], (name, age) => new Person(name, age))
 */
export function template<T, First extends Type, const Rest extends readonly Type[]>(
  first: TemplateField<First, T>,
  ...rest: [
    ...fields: { readonly [Index in keyof Rest]: TemplateField<Rest[Index], T> },
    factory: NoInfer<(first: Infer<First>, ...rest: InferAll<Rest>) => T>,
  ]
): Schema<T>;
/** Stores nothing, and builds each value with the factory. */
export function template<T>(factory: () => T): Schema<T>;
export function template(...parts: unknown[]): Schema<unknown> {
  const fields = parts.slice(0, -1) as [Type, (value: unknown) => unknown][];
  const factory = parts.at(-1) as (...values: unknown[]) => unknown;
  if (
    typeof factory !== "function" ||
    !fields.every((field) => Array.isArray(field) && typeof field[1] === "function")
  ) {
    throw new SchemaError("template() takes [type, getter] pairs, and then a factory.");
  }
  return new Schema((linker) =>
    linkStruct(linker, numbered(fields.map(([type]) => type)), {
      form: "tuple",
      converts: true,
      whyUnfit: acceptAnything,
      split(value) {
        if (value == null) throw misfit("a value", value);
        return fields.map(([, get]) => get(value));
      },
      build: { how: "call", make: (values) => factory(...values) },
    }),
  );
}
