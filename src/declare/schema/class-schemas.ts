import type { Binding, ClassTable, Linker, NamedStruct } from "../../engine/classes/contracts";
import { familyOf } from "../../engine/classes/family";
import { defaultTable } from "../../engine/classes/table";
import { brand } from "../../base/errors/errors";
import { cached } from "../../base/support/collections";
import type { Class } from "../../base/support/objects";
import { Schema } from "./schema";

/** What the schemas of decorated classes and of protocols have in common. */
export abstract class ClassSchema<T> extends Schema<T> {
  /** The name that streams and logs know the class by. */
  readonly type: string;

  /** @internal */
  constructor(Owner: Class, binding: Binding, table: ClassTable) {
    // A schema from a registry of the user's own keeps that registry wherever it is used.
    const linkerFor = (ambient: Linker): Linker =>
      table === defaultTable || table === ambient.table ? ambient : table.linker;
    const named: NamedStruct = {
      names: binding.names(Owner),
      polymorphic: binding.isPolymorphic(Owner),
      basedOn: { Owner, binding },
      struct: (ambient) => binding.struct(Owner, linkerFor(ambient)),
    };
    super((ambient) => {
      const struct = binding.isNameOnly ? undefined : named.struct(ambient);
      return struct && !struct.polymorphic ? struct : familyOf(linkerFor(ambient).table, Owner, struct);
    }, named);
    this.type = named.names[0];
  }
}

/** What `schemaOfClass` derives for a `@Container`: a struct of its fields in alphabetical order. */
export class ReflectedClassSchema<T> extends ClassSchema<T> {}

/** What `schemaOfClass` derives for a typed class: its type name, then its fields. It holds subclasses too. */
export class TypedClassSchema<T> extends ClassSchema<T> {}

brand(ReflectedClassSchema, "ReflectedClassSchema");
brand(TypedClassSchema, "TypedClassSchema");

const schemas = new WeakMap<Binding, WeakMap<ClassTable, WeakMap<Class, Schema<unknown>>>>();

/** The same schema each time. One binding may serve several classes and tables. */
export function classSchema(Owner: Class, binding: Binding, table: ClassTable): Schema<unknown> {
  const byTable = cached(schemas, binding, () => new WeakMap());
  const byClass = cached(byTable, table, () => new WeakMap());
  const Kind = binding.isPolymorphic(Owner) ? TypedClassSchema : ReflectedClassSchema;
  return cached(byClass, Owner, () => new Kind(Owner, binding, table));
}
