import type { Rule } from "../shape/building";
import type { Declared, DeclaredStruct, DeclaredUntyped } from "../shape/declared";
import type { BuiltInName, Class } from "../../base/support/objects";

// The table, the linker and the bindings all call each other, so they know each other only by these interfaces.

/** A schema, as this folder sees it. */
export interface Linkable {
  link(linker: Linker): Declared;
  readonly named: NamedStruct | undefined;
}

/** A schema that is a struct with a type name of its own, and so needs no wrapper to stand for a class. */
export interface NamedStruct {
  readonly names: readonly string[];
  readonly polymorphic: boolean;
  struct(linker: Linker): DeclaredStruct;
  /** Set if it has been through `migrate`, `refine` or `meta`: the rules that those calls have added. */
  readonly addedRules?: readonly Rule[];
  /** For the schema of a class, the binding that it stands for. */
  readonly basedOn?: BoundClass;
}

/** One way to store a class: its decorators, a registered schema or a protocol. Nothing is derived until asked for. */
export interface Binding {
  /** What was registered. Two bindings with one source do not conflict. */
  readonly source: object;
  /** The type name, then its aliases. */
  names(Bound: Class): readonly string[];
  isPolymorphic(Bound: Class): boolean;
  /** It may stand in for subclasses that the reader does not know. */
  readonly fallback?: boolean;
  /** The key that the class has chosen for the type names of its family in JSON. */
  readonly typeKey?: string;
  /** The class has a type name but is not serializable itself. */
  readonly isNameOnly?: boolean;
  /** Part of the library, and so known to every table. */
  readonly builtIn?: boolean;
  /** It was made by release 1.2, which the program holds too. */
  readonly isAdopted?: boolean;
  /** The rules that the instances of its subclasses must meet too. */
  readonly rules?: readonly Rule[];
  struct(Bound: Class, linker: Linker): DeclaredStruct;
  schema(Bound: Class, table: ClassTable): Linkable;
  /** Lets a base class decide about a subclass that has no registration of its own. */
  claim?(Subclass: Class, Bound: Class): BoundClass | undefined;
}

/** Values of some class are stored as `Owner`, through `binding`. */
export interface BoundClass {
  readonly Owner: Class;
  readonly binding: Binding;
}

/** Turns schemas and classes into declared types, and keeps each until a class that it rests on changes. */
export interface Linker {
  /** Lets a schema see which release of the library is using it. */
  readonly model: number;
  readonly table: ClassTable;
  readonly any: DeclaredUntyped;
  link(type: unknown): Declared;
  /** Links what a collection holds, which may be the collection itself. */
  linkElement(type: unknown): Declared;
  builtIn(name: BuiltInName): DeclaredStruct;
  structOf(bound: BoundClass): DeclaredStruct;
  /** A struct that has no place in the table, such as the one that an override hides. */
  struct(key: object, make: () => DeclaredStruct): DeclaredStruct;
  /** Links a struct's field after the struct itself, naming the field if that fails. */
  later(place: string, type: unknown, use: (shape: Declared) => void): void;
}

/** The contents of a registry. */
export interface ClassTable {
  readonly exact: Map<Class, Binding>;
  readonly hierarchies: Map<Class, Binding>;
  readonly linker: Linker;
  register(Bound: Class, binding: Binding, withSubclasses?: boolean): void;
  /** The binding of the class itself, whatever its bases say. */
  bindingOf(Bound: Class): Binding | undefined;
  /** The exact class wins, then the nearest registered base, then the decorators. */
  boundClassOf(Owner: Class): BoundClass | undefined;
  /** Every name that data of the class may carry, the current one first. */
  namesOf(Bound: Class): readonly string[];
  /** A class with a schema of its own beside that of its hierarchy needs a second name, for its subclasses' values. */
  hierarchyName(Base: Class): string | undefined;
  markKnown(Used: Class): void;
  /** Whether data may ask for this class by its name alone. */
  knows(Bound: Class): boolean;
  /** All decorated and registered classes that answer to the name, oldest first. */
  classesNamed(name: string): readonly Class[];
}
