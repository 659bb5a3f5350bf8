import { isSchema } from "../classes/linker";
import { unionShape } from "../codec/picker";
import { SchemaError } from "../errors/errors";
import { show } from "../errors/show";
import { byName, isPlainObject } from "../shape/values";
import { checkFieldNames } from "./field-options";
import { Schema, type Type } from "./schema";
import { type Flat, linkStruct, type Member, structMembers, type StructOf, unit } from "./structs";

/** The fields of one variant: an object of schemas, or a `struct()` if some need `aliases` or a `default`. */
export type VariantFields = Readonly<Record<string, Type>> | { decodeObject(reader: never): object };

/** The objects that `taggedUnion(key, variants)` describes. */
export type TaggedUnionOf<Key extends string, Variants> = {
  [Name in keyof Variants]: Flat<
    { [Only in Key]: Name extends string | number ? `${Name}` : never } & (Variants[Name] extends {
      decodeObject(reader: never): infer T;
    }
      ? T
      : StructOf<Variants[Name]>)
  >;
}[keyof Variants];

/**
 * A discriminated union of plain objects. The property `key` holds the name of the variant.
 *
 * @example taggedUnion("kind", { credit: { cents: IntSchema }, closed: {} })
 */
export function taggedUnion<Key extends string, Variants extends Readonly<Record<string, VariantFields>>>(
  key: Key,
  variants: Variants,
): Schema<TaggedUnionOf<Key, Variants>> {
  if (typeof key !== "string" || !isPlainObject(variants) || Object.keys(variants).length === 0) {
    throw new SchemaError('taggedUnion() takes a key and its variants, as in taggedUnion("kind", { closed: {} }).');
  }
  const structs = Object.entries(variants).map(([tag, fields]) => {
    const own = isSchema(fields)
      ? (fields as { members?: Member[] }).members
      : isPlainObject(fields) && structMembers(fields);
    if (!own)
      throw new SchemaError(
        `The variant ${show(tag)} must be an object of schemas or a struct(), got ${show(fields)}.`,
      );
    const members = [...own, { name: key, type: unit(tag) }].sort(byName);
    checkFieldNames(`the variant ${show(tag)}, whose tag is one,`, members);
    return members;
  });
  return new Schema((linker) => unionShape(structs.map((members) => linkStruct(linker, members, {}))));
}
