import { DecodeError, EncodeError, FatewireError, SchemaError } from "../../base/errors/errors";
import { expected, show } from "../../base/errors/show";
import { ancestorsOf, type Class, classOf, extendsOrIs, isPlainObject } from "../../base/support/objects";
import type { DeclaredStruct, DeclaredUntyped, Family } from "../shape/declared";
import { describe } from "../shape/describe";
import { tracked } from "./changes";
import type { Binding, BoundClass, ClassTable } from "./contracts";
import { afterReadOf } from "./hooks";
import { fromAnotherRelease, isOfEarlyRelease } from "./releases";
import { nameOf, shared } from "./shared";

export function notSerializable(Unknown: Class): string {
  const name = nameOf(Unknown);
  if (isOfEarlyRelease(Unknown)) return fromAnotherRelease(`The class ${name}`);
  const combinator = { Array: "arrayOf", Set: "setOf", Map: "mapOf", Object: "struct" }[name];
  if (typeof combinator === "string") return `${name} does not say what it holds. Use ${combinator}(…).`;
  if (/^[a-z]{3}/.test(name) && String(Unknown).startsWith("function"))
    return `${name} is a function, not a schema. Call it, as in ${name}(…).`;
  return `${name} is not serializable. Add @Container to it, or call registerSchema(${name}, …).`;
}

/** Why data of an abstract class is refused. */
export function whyNotBuilt(name: string): string {
  return `${name} is abstract, so no reader builds it. Convert such data to a subclass with .migrate(OldType, convert).`;
}

export function abstractInstance(Abstract: Class): EncodeError {
  return new EncodeError(`${nameOf(Abstract)} is abstract, so an instance of it could not be read. Write a subclass.`);
}

const AFTER_RELOAD =
  "After a hot reload, reload the whole page, or keep the class in a module that is not replaced. Otherwise look for a module that is loaded twice.";

export function notAnInstance(Owner: Class, value: unknown): string {
  const name = nameOf(Owner);
  const remedy = isPlainObject(value)
    ? `Create it with new ${name}(), or write it as a view, such as pick(${name}, […]).`
    : undefined;
  const Actual = classOf(value);
  if (Actual && [Actual, ...ancestorsOf(Actual)].some((Each) => Each.name === Owner.name && Each.name !== ""))
    return `the class ${name} was defined twice, and this value belongs to the other definition. ${AFTER_RELOAD}`;
  return expected(`an instance of ${name}`, value, remedy);
}

/** The key for type names in JSON that the class or a base has chosen. A family has one, so its first class chooses. */
function typeKeyOf(table: ClassTable, Owner: Class): string | undefined {
  const chain = [Owner, ...ancestorsOf(Owner)];
  const chosenBy = (Each: Class): string | undefined => shared.declared.get(Each)?.typeKey;
  const Root = chain.findLast((Each) => table.bindingOf(Each)?.isPolymorphic(Each) || chosenBy(Each));
  const typeKey = Root && chosenBy(Root);
  const Dissenter = chain.find((Each) => (chosenBy(Each) ?? typeKey) !== typeKey);
  if (!Dissenter) return typeKey;
  throw new SchemaError(
    `${nameOf(Dissenter)} cannot have a typeKey of its own. Set it on its typed base ${nameOf(Root as Class)}.`,
  );
}

/** The parts of a struct that follow from the class it stores. `binding` may cover subclasses too. */
export function classTraits(table: ClassTable, Owner: Class, binding?: Binding): Partial<DeclaredStruct> {
  const [name, ...aliases] = table.namesOf(Owner);
  const polymorphicBases = ancestorsOf(Owner).filter((Base) => table.bindingOf(Base)?.isPolymorphic(Base));
  const coversSubclasses = binding !== undefined && table.hierarchies.get(Owner) === binding;
  return {
    afterRead: afterReadOf(Owner, coversSubclasses),
    name,
    aliases,
    owner: Owner,
    supertypes: polymorphicBases.map((Base) => table.namesOf(Base)[0]),
    keyed: polymorphicBases.some((Base) => table.bindingOf(Base)?.fallback),
    isFallback: (binding ?? table.bindingOf(Owner))?.fallback,
    typeKey: typeKeyOf(table, Owner),
    whyUnfit(value) {
      const Actual = classOf(value);
      if (!Actual || !extendsOrIs(Actual, Owner)) return notAnInstance(Owner, value);
      if (Actual === Owner || (binding && table.boundClassOf(Actual)?.binding === binding)) return undefined;
      const [base, subclass] = [nameOf(Owner), nameOf(Actual)];
      const remedy = shared.declared.has(Owner)
        ? `To write only the fields of ${base}, use a view such as pick(${base}, […]). Add @AsType("${base}") to ${base} ` +
          `and @Container to ${subclass} only if all its fields may be written and read, secret ones too`
        : `Cover it with registerHierarchySchema(${base}, …), or declare a union(${base}, ${subclass})`;
      return `an instance of ${subclass} would be cut down to its base ${base}. ${remedy}.`;
    },
  };
}

/** The classes that a stored name may mean, best first. With a `Base`, only it and its subclasses count. */
function candidates(table: ClassTable, name: string, Base: Class | undefined): readonly Class[] {
  const preferences = [
    (Each: Class) => table.knows(Each),
    (Each: Class) => !table.bindingOf(Each)?.isAdopted,
    (Each: Class) => table.namesOf(Each)[0] === name,
  ];
  const found = preferences.reduce(
    (all, isBetter) => (all.some(isBetter) ? all.filter(isBetter) : all),
    table.classesNamed(name).filter((Each) => (Base ? extendsOrIs(Each, Base) : table.knows(Each))),
  );
  // A subclass that a hot reload defined again replaces the old one; so does a second copy of the library's own.
  const redefined = found.every((Each) => Each.name === found[0].name && (Base || table.bindingOf(Each)?.builtIn));
  return redefined ? found.slice(-1) : found;
}

function classNamed(table: ClassTable, name: string, Base: Class | undefined): Class | undefined {
  const found = candidates(table, name, Base);
  if (found.length < 2) return found[0];
  const sameInCode = found.every((Each) => Each.name === found[0].name);
  const hint = sameInCode ? ` If they are one class, it was defined twice. ${AFTER_RELOAD}` : "";
  throw new DecodeError(
    `${found.length} classes are named ${show(name)}. Pass the class to read(), give each its own @AsType name, ` +
      "or read with a registry that knows only one of them." +
      hint,
    { code: "invalid-schema" },
  );
}

/** The struct that reads a stored type: that of its class, or else of the nearest base that is a fallback. */
function structNamed(
  table: ClassTable,
  name: string,
  supertypes: readonly string[],
  Base?: Class,
): DeclaredStruct | undefined {
  for (const each of [name, ...supertypes]) {
    const Found = classNamed(table, each, Base);
    const forSubclasses = Found && each === table.hierarchyName(Found) && table.hierarchies.get(Found);
    const bound = Found && (forSubclasses ? { Owner: Found, binding: forSubclasses } : table.boundClassOf(Found));
    if (bound && (each === name || bound.binding.fallback)) return table.linker.structOf(bound);
  }
  return undefined;
}

/** Refuses a value whose type name would read back as another class. */
function checkReadsBack(
  table: ClassTable,
  { Owner }: BoundClass,
  variant: DeclaredStruct,
  Base: Class | undefined,
): void {
  const name = variant.name as string;
  const [Found, Rival] = Base && table.namesOf(Base)[0] === name ? [Base] : candidates(table, name, Base);
  const bound = Found && !Rival ? table.boundClassOf(Found) : undefined;
  if (!bound || bound.Owner === Owner) return;
  // An instance from before a hot reload may stand for its class as long as that has not changed.
  const outline = (Each: Class, struct: DeclaredStruct): string =>
    `${Each.name} ${String(Each)} ${describe(struct, 1)}`;
  if (Found !== Base && outline(Found, table.linker.structOf(bound)) === outline(Owner, variant)) return;
  throw new EncodeError(
    `another class is also named ${show(name)} and would be read instead. Rename one with @AsType.`,
    { code: "invalid-schema" },
  );
}

function knownSubclasses(table: ClassTable, Base: Class): Class[] {
  const all = new Set([...shared.declared.keys(), ...table.exact.keys(), ...table.hierarchies.keys()]);
  return [...all].filter((Each) => extendsOrIs(Each, Base) && !table.bindingOf(Each)?.isNameOnly);
}

/** Leaves out a class that is set up wrongly. Its error is thrown when a value of that class is written. */
function unlessInvalid(derive: () => DeclaredStruct): DeclaredStruct[] {
  try {
    return [derive()];
  } catch (error) {
    if (error instanceof FatewireError) return [];
    throw error;
  }
}

/** The decorated classes that share a typed base with this one. */
export function relativesOf(table: ClassTable, Owner: Class): DeclaredStruct[] {
  const Base = ancestorsOf(Owner).findLast((Each) => table.bindingOf(Each)?.isPolymorphic(Each));
  return (Base ? knownSubclasses(table, Base) : []).flatMap((Each) => {
    const binding = shared.declared.get(Each);
    return binding ? unlessInvalid(() => binding.struct(Each, table.linker)) : [];
  });
}

/** The shape that holds an instance of `Base` or of any subclass; without a `Base`, of any known class. */
export function familyOf(table: ClassTable, Base: Class | undefined, base: DeclaredStruct | undefined): Family {
  const name = base?.name ?? (Base ? table.namesOf(Base)[0] : "");
  const family: Family = {
    kind: "polymorphic",
    name,
    Base,
    base,
    typeKey: Base && typeKeyOf(table, Base),
    variantOf: tracked((value) => {
      const Actual = classOf(value) ?? Object;
      if (Base && !extendsOrIs(Actual, Base)) throw new EncodeError(notAnInstance(Base, value));
      if (Actual === Base && base && !base.abstract) return base;
      const bound = table.boundClassOf(Actual);
      if (!bound || bound.binding.isNameOnly) throw new EncodeError(notSerializable(Actual));
      const variant = table.linker.structOf(bound);
      if (variant.abstract) throw abstractInstance(Actual);
      checkReadsBack(table, bound, variant, Base);
      return variant;
    }),
    knownVariants: () =>
      Base
        ? knownSubclasses(table, Base).flatMap((Each) =>
            unlessInvalid(() => family.variantOf(Object.create(Each.prototype))),
          )
        : [],
    variantNamed: tracked((stored, supertypes) => {
      const variant = base?.name === stored ? base : structNamed(table, stored, supertypes, Base);
      return variant ?? (base?.aliases.includes(stored) ? base : undefined);
    }),
  };
  return family;
}

export function anyShape(table: ClassTable): DeclaredUntyped {
  return {
    kind: "untyped",
    deferred: false,
    instances: familyOf(table, undefined, undefined),
    isRegistered: (value) => table.boundClassOf(classOf(value) ?? Object) !== undefined,
  };
}
