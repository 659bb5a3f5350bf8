import { DecodeError, SchemaError } from "../../base/errors/errors";
import { ancestorsOf, type Class, TYPE_KEY } from "../../base/support/objects";
import { classChanged, dependOn } from "../../engine/classes/changes";
import type { Binding, Linker } from "../../engine/classes/contracts";
import { abstractInstance, classTraits, relativesOf, whyNotBuilt } from "../../engine/classes/family";
import { nameOf, staticTypeName } from "../../engine/classes/shared";
import { getField } from "../../engine/codec/values/assembly";
import type { DeclaredField, DeclaredStruct } from "../../engine/shape/declared";
import { declaredStruct } from "../../engine/shape/struct";
import { classSchema } from "../schema/class-schemas";
import { buildOf, withCheckedProperty, withComputedGetter } from "./construction";
import { fieldsOf, linkFields } from "./fields";
import { classRecord, type FieldRecord, mayBeUnfinished, ownFields } from "./metadata";

function isPolymorphic(Owner: Class): boolean {
  return [Owner, ...ancestorsOf(Owner)].some((Each) => {
    const { typeName, typeKey, fallback } = classRecord(Each);
    return fallback || (typeKey ?? typeName ?? staticTypeName(Each)) !== undefined;
  });
}

function namesOf(Owner: Class): string[] {
  const { typeName, aliases = [] } = classRecord(Owner);
  return [typeName ?? staticTypeName(Owner) ?? nameOf(Owner), ...aliases];
}

/** A class with state but no fields has almost surely lost its decorators, and would be stored as nothing. */
function guardAgainstNoFields(struct: DeclaredStruct): DeclaredStruct {
  const Owner = struct.owner as Class;
  const whyUnfit = (value: unknown): string | undefined => {
    const [key] = struct.whyUnfit(value) === undefined ? Object.keys(value as object) : [];
    if (key === undefined) return struct.whyUnfit(value);
    return `${nameOf(Owner)} has no @Field, so its property ${key} would be lost. Mark each property to store.`;
  };
  return { ...struct, whyUnfit };
}

function concreteTraits(Owner: Class, fields: FieldRecord[], linked: DeclaredField[]): Partial<DeclaredStruct> {
  return {
    build: buildOf(Owner, fields, linked),
    split: fields.some((field) => field.access) ? (value) => fields.map((field) => getField(field, value)) : undefined,
  };
}

/** Every writer takes a value apart with `split`, and every reader makes one with `build`, so both refuse. */
function abstractTraits(Owner: Class): Partial<DeclaredStruct> {
  const start = (): never => {
    throw new DecodeError(whyNotBuilt(nameOf(Owner)), { code: "unknown-type" });
  };
  const split = (): never => {
    throw abstractInstance(Owner);
  };
  return { abstract: true, build: { how: "start", needs: [], start }, split };
}

function deriveStruct(Owner: Class, binding: Binding, linker: Linker): DeclaredStruct {
  for (const Each of [Owner, ...ancestorsOf(Owner)]) dependOn(Each);
  const fields = fieldsOf(Owner, linker.table).map((field) =>
    withCheckedProperty(Owner, withComputedGetter(Owner, field)),
  );
  // The class is still being defined and may gain fields, so what is derived now is marked as outdated at once.
  if (mayBeUnfinished(Owner)) classChanged(Owner);
  const polymorphic = isPolymorphic(Owner);
  if (polymorphic && fields.some((field) => field.name === TYPE_KEY)) {
    throw new SchemaError(`The field name "${TYPE_KEY}" of ${nameOf(Owner)} is taken by its type name. Rename it.`);
  }
  const [name, ...aliases] = namesOf(Owner);
  const linked: DeclaredField[] = [];
  const struct = declaredStruct({
    ...classTraits(linker.table, Owner, binding),
    name,
    aliases,
    polymorphic,
    lookalikes:
      (classRecord(Owner).typeName ?? staticTypeName(Owner)) ? undefined : () => relativesOf(linker.table, Owner),
    fields: linked,
    ...(classRecord(Owner).abstract ? abstractTraits(Owner) : concreteTraits(Owner, fields, linked)),
  });
  linkFields(struct, fields, linker);
  return fields.length > 0 ? struct : guardAgainstNoFields(struct);
}

/** What the decorators on a class say, derived only when the class is first used. */
export function decoratedBinding(Decorated: Class): Binding {
  const { container, abstract, fallback, typeKey } = classRecord(Decorated);
  const binding: Binding = {
    source: Decorated,
    isNameOnly: !container,
    fallback,
    typeKey,
    names: namesOf,
    isPolymorphic,
    struct: (Owner, linker) => linker.struct(binding, () => deriveStruct(Owner, binding, linker)),
    schema(Owner, table) {
      // Faults in the class itself show now. Its thunks wait for the first value.
      const fields = fieldsOf(Owner, table);
      if (!abstract) buildOf(Owner, fields);
      return classSchema(Owner, binding, table);
    },
    claim(Subclass, Owner) {
      if (!fallback) return undefined;
      const ancestors = ancestorsOf(Subclass);
      const between = [Subclass, ...ancestors.slice(0, ancestors.indexOf(Owner))];
      const undecorated = between.every((Each) => !classRecord(Each).container && ownFields(Each).length === 0);
      return undecorated ? { Owner, binding } : undefined;
    },
  };
  return binding;
}
