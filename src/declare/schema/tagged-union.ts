import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { byName } from "../../base/support/collections";
import { isPlainObject } from "../../base/support/objects";
import type { Linker } from "../../engine/classes/contracts";
import { isSchema } from "../../engine/classes/linker";
import { supplierOf } from "../../engine/codec/values/absence";
import type { Declared, DeclaredField, DeclaredStruct, Migration } from "../../engine/shape/declared";
import { constantOf, namedField } from "../../engine/shape/struct";
import { annotate } from "./annotations";
import { pickerFor } from "./choices";
import { checkFieldNames } from "./field-options";
import { Schema, type Type } from "./schema";
import { type Flat, linkStruct, structMembers, type StructOf, unit } from "./structs";

/** The fields of one variant: an object of schemas, a `struct()` if some have options, or a view. */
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
    return { kind: "union", variants: structs, tagKey: key, fallback, pickerFor };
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
  if (schema?.isView) return (linker) => withTagInMigrationsOf(taggedView(schema, key, tag, linker), key, tag);
  const own = schema ? schema.members : isPlainObject(fields) && structMembers(fields);
  if (!own)
    throw new SchemaError(
      `The variant ${show(tag)} must be an object of schemas, a struct() or a view, got ${show(fields)}. For a class, use a view such as omit(TheClass, []).`,
    );
  const members = [...own, { name: key, type: unit(tag), position: TAG_POSITION }].sort(byName);
  checkVariantNames(tag, members);
  return (linker) => {
    const struct = (schema?.annotations ?? []).reduce(
      (each, annotation) => annotate(each, annotation, linker),
      linkStruct(linker, members, {}),
    );
    return withTagInMigrationsOf(struct, key, tag);
  };
}

function checkVariantNames(tag: string, fields: Parameters<typeof checkFieldNames>[1]): void {
  checkFieldNames(`the variant ${show(tag)}, whose tag is one,`, fields);
}

function withTagField(fields: readonly DeclaredField[], key: string, tag: string): DeclaredField[] {
  return [...fields, { ...namedField(key, constantOf(tag)), position: TAG_POSITION }].sort(byName);
}

/** A copy of a view that has the tag among its fields. */
function taggedView(schema: Type, key: string, tag: string, linker: Linker): DeclaredStruct {
  const view = linker.link(schema) as DeclaredStruct;
  const fields: DeclaredField[] = [];
  // This waits its turn behind the fields of the view.
  linker.later(`The variant ${show(tag)}`, schema, () => {
    if (view.fields.some((field) => field.key === key))
      throw new SchemaError(`its view has a field ${show(key)}, which is the key of the tag. Omit that field.`);
    fields.push(...withTagField(view.fields, key, tag));
    checkVariantNames(tag, fields);
  });
  return { ...view, fields, unrefined: undefined };
}

function withTagInMigrationsOf(struct: DeclaredStruct, key: string, tag: string): DeclaredStruct {
  return struct.migrations ? { ...struct, migrations: withTagInMigrations(struct.migrations, key, tag) } : struct;
}

/** A variant's migration is written for its own fields, and the tag is stored among them. This adds it on both sides. */
function withTagInMigrations(migrations: readonly Migration[], key: string, tag: string): Migration[] {
  const withTag = (old: Declared): Declared => {
    if (old.kind !== "struct" || old.split || old.owner)
      throw new SchemaError(`The old type of the variant ${show(tag)} must be a struct().`);
    if (old.fields.some((field) => field.name === key)) return old;
    return withTagInMigrationsOf(
      { ...old, fields: withTagField(old.fields, key, tag), unrefined: undefined },
      key,
      tag,
    );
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
