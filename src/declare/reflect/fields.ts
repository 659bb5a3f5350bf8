import type { ClassTable, Linker } from "../../engine/classes/contracts";
import { builtInShape } from "../../engine/classes/linker";
import { checkJsonOption } from "../../engine/classes/releases";
import { nameOf } from "../../engine/classes/shared";
import { SchemaError } from "../../base/errors/errors";
import { checkFieldNames } from "../schema/field-options";
import type { DeclaredStruct } from "../../engine/shape/declared";
import { omitsKey } from "../../engine/shape/struct";
import { byName, cached } from "../../base/support/collections";
import { ancestorsOf, type Class } from "../../base/support/objects";
import { type FieldRecord, ownFields } from "./metadata";

function inferType(Owner: Class, field: FieldRecord, table: ClassTable): unknown {
  const Reflected = field.reflected() as Class | undefined;
  if (typeof Reflected === "function" && (builtInShape(Reflected, table.linker) ?? table.boundClassOf(Reflected)))
    return Reflected;
  const reflected = Reflected?.name;
  const examples: Record<string, string> = {
    Array: "arrayOf(…)",
    Map: "mapOf(…)",
    Set: "setOf(…)",
    Buffer: "BytesSchema",
  };
  const cause =
    reflected === undefined
      ? "the compiler emitted no type for it (that takes experimentalDecorators and emitDecoratorMetadata), or its " +
        "class is not defined yet (write @Field(() => TheClass))"
      : reflected === "Object" || reflected in examples
        ? `its type is reflected as just ${reflected}`
        : `${reflected} has no @Container`;
  throw new SchemaError(
    `Cannot infer a schema for ${nameOf(Owner)}.${field.key}: ${cause}. ` +
      `Name the schema, as in @Field(${examples[reflected ?? ""] ?? "DoubleSchema"}) ${field.key}.`,
  );
}

/** Private fields of one name in two classes are different fields. */
const identityOf = (field: FieldRecord): unknown => field.access ?? field.key;

/** Constructor parameters are decorated last and from right to left, but they are the first properties of an instance. */
function parametersFirst(fields: readonly FieldRecord[]): FieldRecord[] {
  const placeOf = ({ parameter = Number.MAX_SAFE_INTEGER }: FieldRecord): number => parameter;
  return [...fields].sort((a, b) => placeOf(a) - placeOf(b));
}

/**
 * A field that a subclass declares again is also read under the names and aliases that its bases gave it, unless another
 * field has taken them. `declarations` are those of the whole chain, bases first.
 */
function withInheritedNames(fields: readonly FieldRecord[], declarations: readonly FieldRecord[]): FieldRecord[] {
  const namesOf = ({ name, aliases = [] }: FieldRecord): string[] => [name, ...aliases];
  const taken = new Set(fields.flatMap(namesOf));
  const inherited = new Map<unknown, string[]>();
  // Where a name has passed from one field to another, the nearest class decides.
  for (const declaration of [...declarations].reverse()) {
    for (const name of namesOf(declaration)) {
      if (!taken.has(name)) cached(inherited, identityOf(declaration), () => []).push(name);
      taken.add(name);
    }
  }
  return fields.map((field) => {
    const names = inherited.get(identityOf(field));
    return names ? { ...field, aliases: [...(field.aliases ?? []), ...names] } : field;
  });
}

/** The fields that the classes of `chain` declare, nearest class first, with their types known and in wire order. */
export function fieldsOf(Owner: Class, table: ClassTable, chain = [Owner, ...ancestorsOf(Owner)]): FieldRecord[] {
  const byClass = [...chain].reverse().map(ownFields);
  const byIdentity = new Map<unknown, FieldRecord>();
  for (const field of byClass.flat()) {
    // A subclass that declares a hidden field again must not publish it by leaving the option out.
    const json = field.json ?? byIdentity.get(identityOf(field))?.json;
    byIdentity.set(identityOf(field), { ...field, json });
  }
  const declared = byClass.flatMap(parametersFirst).map(identityOf);
  const fields = [...byIdentity]
    .map(([identity, field], rank) => ({ ...field, rank, position: declared.indexOf(identity) }))
    .sort(byName);
  checkFieldNames(nameOf(Owner), fields);
  return withInheritedNames(fields, byClass.flat()).map((field) => ({
    ...field,
    type: field.type ?? inferType(Owner, field, table),
  }));
}

export function linkFields(struct: DeclaredStruct, fields: readonly FieldRecord[], linker: Linker): void {
  for (const { name, key, type, aliases, access, rank, default: makeDefault, json, hasOwnName, position } of fields) {
    checkJsonOption(json, linker);
    const field = { name, key, aliases, access, rank, default: makeDefault, json, hasOwnName, position };
    linker.later(`${nameOf(struct.owner as Class)}.${key}`, type, (shape) =>
      struct.fields.push({ ...field, shape, omitsKey: omitsKey(shape) }),
    );
  }
}
