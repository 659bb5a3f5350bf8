import type { StructShape } from "../shape/shape";
import { structShape, WRAPPER } from "../shape/struct";
import type { Class } from "../shape/values";
import type { Binding, ClassTable, Linkable, Linker } from "./contracts";
import { classTraits } from "./family";
import { declaredNames, nameOf, shared } from "./shared";

/** A schema that has no name of its own is wrapped in the class's, so that streams can find the class again. */
function wrap(schema: Linkable, place: string, linker: Linker): StructShape {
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
export function overrideBinding(schema: Linkable): Binding {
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

/** A class's own schema with migrations added leaves all else as it was, such as its being a fallback. */
export function migratingBinding(Bound: Class, schema: Linkable): Binding | undefined {
  const { named } = schema;
  if (!named?.migrates || named.basedOn?.Owner !== Bound) return undefined;
  return {
    ...named.basedOn.binding,
    source: schema,
    struct: (_, linker) => named.struct(linker),
    schema: () => schema,
  };
}
