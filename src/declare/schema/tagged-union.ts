import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { byName } from "../../base/support/collections";
import { isPlainObject } from "../../base/support/objects";
import type { Linker } from "../../engine/classes/contracts";
import { isSchema } from "../../engine/classes/linker";
import { supplierOf } from "../../engine/codec/values/absence";
import { byValueAndByKeys } from "../../engine/evolution/loose/unions";
import type { Declared, DeclaredStruct, Migration } from "../../engine/shape/declared";
import { constantOf, namedField } from "../../engine/shape/struct";
import { annotate } from "./annotations";
import { checkFieldNames } from "./field-options";
import { Schema, type Type } from "./schema";
import { type Flat, linkStruct, structMembers, type StructOf, unit } from "./structs";

/** The fields of one variant: an object of schemas, or a `struct()` if some have options. */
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
 * A stored variant that this union lacks is read as the `fallback`, if one is named.
 *
 * @example taggedUnion("kind", { credit: { cents: IntSchema }, closed: {} })
 */
export function taggedUnion<Key extends string, Variants extends Readonly<Record<string, VariantFields>>>(
  key: Key,
  variants: Variants,
  options?: { readonly fallback?: NoInfer<Extract<keyof Variants, string>> },
): Schema<TaggedUnionOf<Key, Variants>> {
  if (typeof key !== "string" || !isPlainObject(variants) || Object.keys(variants).length === 0) {
    throw new SchemaError('taggedUnion() takes a key and its variants, as in taggedUnion("kind", { closed: {} }).');
  }
  const linkers = Object.entries(variants).map(([tag, fields]) => variantLinker(key, tag, fields));
  const fallbackName = options?.fallback;
  const fallbackIndex = Object.keys(variants).indexOf(fallbackName as string);
  if (fallbackName !== undefined && fallbackIndex < 0)
    throw new SchemaError(`The fallback ${show(fallbackName)} is not a variant. Add it.`);
  return new Schema((linker) => {
    const structs = linkers.map((link) => link(linker));
    const fallback: DeclaredStruct | undefined = structs[fallbackIndex];
    // This waits its turn behind the fields of the variants.
    if (fallback) linker.later(`The fallback ${show(fallbackName)}`, unit(), () => refuseNeededFields(fallback, key));
    return { kind: "union", variants: structs, tagKey: key, fallback, picker: byValueAndByKeys };
  });
}

function refuseNeededFields({ fields }: DeclaredStruct, key: string): void {
  const needed = fields.find((field) => field.key !== key && !supplierOf(field));
  if (needed)
    throw new SchemaError(`its field ${show(needed.name)} may not be stored. Give it a default, or make it optional.`);
}

/** In the order of declaration, the tag comes before the fields of its variant. */
const TAG_POSITION = -1;

function variantLinker(key: string, tag: string, fields: unknown): (linker: Linker) => DeclaredStruct {
  const schema = isSchema(fields) ? (fields as Schema<unknown>) : undefined;
  const own = schema ? schema.members : isPlainObject(fields) && structMembers(fields);
  if (!own)
    throw new SchemaError(
      `The variant ${show(tag)} must be an object of schemas or a struct(), got ${show(fields)}. Put a view or a class in a field of the variant.`,
    );
  const members = [...own, { name: key, type: unit(tag), position: TAG_POSITION }].sort(byName);
  checkFieldNames(`the variant ${show(tag)}, whose tag is one,`, members);
  return (linker) => {
    const struct = (schema?.annotations ?? []).reduce(
      (each, annotation) => annotate(each, annotation, linker),
      linkStruct(linker, members, {}),
    );
    return struct.migrations ? { ...struct, migrations: withTagInMigrations(struct.migrations, key, tag) } : struct;
  };
}

/** A variant's migration is written for its own fields, and the tag is stored among them. This adds it on both sides. */
function withTagInMigrations(migrations: readonly Migration[], key: string, tag: string): Migration[] {
  const withTag = (old: Declared): Declared => {
    if (old.kind !== "struct" || old.split || old.owner)
      throw new SchemaError(`The old type of the variant ${show(tag)} must be a struct().`);
    if (old.fields.some((field) => field.name === key)) return old;
    const fields = [...old.fields, { ...namedField(key, constantOf(tag)), position: TAG_POSITION }].sort(byName);
    return {
      ...old,
      fields,
      migrations: old.migrations && withTagInMigrations(old.migrations, key, tag),
      unrefined: undefined,
    };
  };
  return migrations.map(({ from, convert }) => {
    let old: Declared | undefined;
    const convertVariant = (value: unknown): unknown => {
      const converted = convert(value);
      return isPlainObject(converted) ? { ...converted, [key]: tag } : converted;
    };
    return { from: () => (old ??= withTag(from())), convert: convertVariant };
  });
}
