import { structShape, WRAPPER } from "../kinds/struct";
import type { Schema } from "../schema";
import type { StructShape } from "../shape";
import type { Class } from "../values";
import { classTraits } from "./family";
import type { Linker } from "./linker";
import { declaredNames, nameOf, shared } from "./shared";
import type { Binding, ClassTable } from "./table";

/** A schema that has no name of its own is wrapped in the class's, so that streams can find the class again. */
function wrap(schema: Schema<unknown>, place: string, linker: Linker): StructShape {
  const wrapper = structShape({ ...WRAPPER, custom: true });
  linker.later(place, schema, (shape) => wrapper.fields.push({ name: "", key: "", shape }));
  return wrapper;
}

/** What the decorators of an overridden class say, if it has any. */
export function derivedBehind(table: ClassTable, Owner: Class): StructShape["derived"] {
  const declared = shared.declared.get(Owner);
  return declared && !declared.abstract ? () => declared.struct(Owner, table.linker) : undefined;
}

/** Stores a class with a registered schema. */
export function overrideBinding(schema: Schema<unknown>): Binding {
  const { named } = schema;
  const binding: Binding = {
    source: schema,
    names: (Bound) => named?.names ?? declaredNames(Bound),
    isTyped: () => named?.typed ?? false,
    schema: () => schema,
    struct(Owner, linker) {
      const { table } = linker;
      const secondName = table.hierarchies.get(Owner) === binding ? table.hierarchyName(Owner) : undefined;
      return {
        ...(named?.struct(linker) ?? wrap(schema, nameOf(Owner), linker)),
        ...classTraits(table, Owner, binding),
        ...(secondName !== undefined && { name: secondName, aliases: [] }),
        keyed: false,
        derived: derivedBehind(table, Owner),
      };
    },
  };
  return binding;
}
