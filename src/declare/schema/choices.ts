import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { firstDuplicate } from "../../base/support/collections";
import { isObject, isPlainObject } from "../../base/support/objects";
import { lendPicker } from "../../engine/classes/releases";
import { byValueAndByKeys } from "../../engine/evolution/loose/unions";
import { checkAliases, type OrIndex } from "./field-options";
import { type Infer, Schema, schemaFor, type Type } from "./schema";
import { withViewsByClass } from "./view-variants";

/** A list of names, or a TypeScript enum. */
export type Constants = readonly string[] | Readonly<Record<string, string | number>>;

/** The values of a list of names or of a TypeScript enum. */
export type ConstantOf<C extends Constants> = C extends readonly string[] ? C[number] : C[Extract<keyof C, string>];

function membersOf(constants: Constants): [string, unknown][] {
  if (Array.isArray(constants)) return constants.map((name) => [name, name]);
  if (!isObject(constants)) throw new SchemaError(`Expected a list of names or an enum, got ${show(constants)}.`);
  const members = constants as Record<string, unknown>;
  // A numeric enum also maps each number back to its name.
  const isReverse = ([key, value]: [string, unknown]): boolean =>
    typeof value === "string" && typeof members[value] === "number" && String(members[value]) === key;
  return Object.entries(members).filter((entry) => !isReverse(entry));
}

/** The options of `enumOf` and `ordinal`. */
export interface EnumOptions<T, Name extends string = string> {
  /** What a stream's constant is read as if this enum lacks it. Without a fallback, that is an error. */
  readonly fallback?: T;
  /** The earlier names of constants that were renamed, under their names of today. */
  readonly aliases?: { readonly [Each in Name]?: readonly string[] };
}

/** The names in a list of names or of a TypeScript enum. */
export type NameOf<C extends Constants> = C extends readonly string[] ? C[number] : Extract<keyof C, string>;

function indexesByAlias(names: readonly string[], aliases: EnumOptions<unknown>["aliases"] = {}): Map<string, number> {
  const indexes = new Map<string, number>();
  if (!isPlainObject(aliases))
    throw new SchemaError(`An enum's aliases are an object such as { owner: ["admin"] }, got ${show(aliases)}.`);
  for (const [name, earlier] of Object.entries(aliases)) {
    if (!names.includes(name)) throw new SchemaError(`There are aliases for ${show(name)}, which is not a constant.`);
    checkAliases(earlier);
    for (const alias of new Set(earlier)) {
      if (indexes.has(alias) || (alias !== name && names.includes(alias)))
        throw new SchemaError(`Two constants have the name or alias ${show(alias)}. Rename one.`);
      indexes.set(alias, names.indexOf(name));
    }
  }
  return indexes;
}

function enumeration<T>(
  constants: Constants,
  varint: boolean,
  options: OrIndex<EnumOptions<T>> | undefined,
): Schema<T> {
  const { fallback, aliases } = (typeof options === "object" && options) || {};
  const members = membersOf(constants);
  const names = members.map(([name]) => name);
  const invalid = members.find(([name, value]) => typeof name !== "string" || value === undefined);
  if (invalid) throw new SchemaError(`${show(invalid[0])} cannot be an enum constant. Use names that are strings.`);
  const duplicate = firstDuplicate(names);
  if (duplicate !== undefined) throw new SchemaError(`The enum constant ${show(duplicate)} is listed twice.`);
  const values = members.map(([, value]) => value);
  if (fallback !== undefined && !values.includes(fallback))
    throw new SchemaError(`The fallback ${show(fallback)} is not in the enum. Add it.`);
  return schemaFor({ kind: "enum", names, values, varint, fallback, aliases: indexesByAlias(names, aliases) });
}

/** One of a list of names, or a member of a TypeScript enum, as a 4-byte ordinal. */
export function enumOf<const C extends Constants>(
  constants: C,
  options?: OrIndex<EnumOptions<NoInfer<ConstantOf<C>>, NoInfer<NameOf<C>>>>,
): Schema<ConstantOf<C>> {
  return enumeration(constants, false, options);
}

/** Like `enumOf`, with a varint ordinal. */
export function ordinal<const C extends Constants>(
  constants: C,
  options?: OrIndex<EnumOptions<NoInfer<ConstantOf<C>>, NoInfer<NameOf<C>>>>,
): Schema<ConstantOf<C>> {
  return enumeration(constants, true, options);
}

/** An object with either a `left` or a `right` property. */
export function either<L extends Type, R extends Type>(
  left: L,
  right: R,
): Schema<{ left: Infer<L> } | { right: Infer<R> }> {
  return new Schema((linker) => ({
    kind: "union",
    variants: [linker.link(left), linker.link(right)],
    labels: ["left", "right"],
  }));
}

export const pickerFor = /* @__PURE__ */ lendPicker(byValueAndByKeys);

/** One of several unrelated types. A value is stored as the first of them that gives it back. */
export function union<const Types extends readonly [Type, ...Type[]]>(...types: Types): Schema<Infer<Types[number]>> {
  if (types.length === 0) throw new SchemaError("union() needs at least one type.");
  return new Schema((linker) => ({
    kind: "union",
    variants: withViewsByClass(types.map((type) => linker.link(type))),
    pickerFor,
  }));
}
