import type { DeclaredStruct } from "../shape/declared";
import { declaredStruct, WRAPPER } from "../shape/struct";
import type { Class } from "../../base/support/objects";
import { tracked } from "./changes";
import type { Binding, ClassTable, Linkable, Linker } from "./contracts";
import { classTraits } from "./family";
import { inTodaysModel } from "./releases";
import { declaredNames, nameOf, shared } from "./shared";

type Rename = (names: readonly string[]) => readonly string[];

/** A struct that stands for one value of the type. */
export function wrapperOf(type: unknown, place: string, linker: Linker): DeclaredStruct {
  const wrapper = declaredStruct(WRAPPER);
  linker.later(place, type, (shape) => wrapper.fields.push({ name: "", key: "", shape }));
  return wrapper;
}

/** What the decorators of an overridden class say, if it has any. */
export function derivedBehind(table: ClassTable, Owner: Class): DeclaredStruct["derived"] {
  const declared = shared.declared.get(Owner);
  return declared && !declared.isNameOnly ? tracked(() => declared.struct(Owner, table.linker)) : undefined;
}

/** Stores a class with a registered schema. `rename` turns the names that it would have into those that it gets. */
export function overrideBinding(schema: Linkable, rename: Rename = (names) => names): Binding {
  const { named } = schema;
  const binding: Binding = {
    source: schema,
    names: (Bound) => rename(named?.names ?? declaredNames(Bound)),
    isPolymorphic: () => named?.polymorphic ?? false,
    schema: () => schema,
    struct(Owner, linker) {
      const { table } = linker;
      const secondName = table.hierarchies.get(Owner) === binding ? table.hierarchyName(Owner) : undefined;
      return {
        // A schema with no name of its own is wrapped in the class's, so that streams can find the class again.
        ...(named
          ? (inTodaysModel(named.struct(linker)) as DeclaredStruct)
          : { ...wrapperOf(schema, nameOf(Owner), linker), overridden: true }),
        unrefined: undefined,
        ...classTraits(table, Owner, binding),
        ...(secondName !== undefined && { name: secondName, aliases: [] }),
        keyed: false,
        derived: derivedBehind(table, Owner),
      };
    },
  };
  return binding;
}

/** A class's own schema with migrations or rules added leaves all else as it was, such as its being a fallback. */
export function annotatedBinding(Bound: Class, schema: Linkable): Binding | undefined {
  const { named } = schema;
  if (!named?.addedRules || named.basedOn?.Owner !== Bound) return undefined;
  return {
    ...named.basedOn.binding,
    source: schema,
    rules: named.addedRules,
    struct: (_, linker) => named.struct(linker),
    schema: () => schema,
  };
}
