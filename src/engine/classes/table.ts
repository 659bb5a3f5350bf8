import { SchemaError } from "../../base/errors/errors";
import { cached } from "../../base/support/collections";
import { ancestorsOf, type Class } from "../../base/support/objects";
import { classChanged, dependOn, indexNames, namesChanged } from "./changes";
import type { Binding, BoundClass, ClassTable, Linker } from "./contracts";
import { CachingLinker } from "./linker";
import { adoptClasses } from "./releases";
import { declaredNames, nameOf, shared } from "./shared";

export class BindingTable implements ClassTable {
  readonly exact = new Map<Class, Binding>();
  readonly hierarchies = new Map<Class, Binding>();
  /** The decorated classes that a table other than the default one has been used with. */
  private readonly used = new Set<Class>();
  private readonly registeredByName = new Map<string, Set<Class>>();
  readonly linker: Linker = new CachingLinker(this);

  register(Bound: Class, binding: Binding, withSubclasses = false): void {
    (withSubclasses ? this.hierarchies : this.exact).set(Bound, binding);
    classChanged(Bound);
    const names = [...this.namesOf(Bound), ...[this.hierarchyName(Bound) ?? []].flat()];
    for (const name of names) cached(this.registeredByName, name, () => new Set()).add(Bound);
    namesChanged(Bound, names);
  }

  bindingOf(Bound: Class): Binding | undefined {
    adoptClasses();
    dependOn(Bound);
    return this.exact.get(Bound) ?? this.hierarchies.get(Bound) ?? shared.declared.get(Bound);
  }

  boundClassOf(Owner: Class): BoundClass | undefined {
    adoptClasses();
    const ancestors = ancestorsOf(Owner);
    for (const Each of [Owner, ...ancestors]) dependOn(Each);
    const registered = this.exact.get(Owner) ?? this.hierarchies.get(Owner);
    if (registered) return { Owner, binding: registered };
    for (const Base of ancestors) {
      const binding = this.hierarchies.get(Base);
      const bound = binding ? { Owner: Base, binding } : this.bindingOf(Base)?.claim?.(Owner, Base);
      if (bound) return bound;
    }
    const binding = shared.declared.get(Owner);
    return binding && { Owner, binding };
  }

  namesOf(Bound: Class): readonly string[] {
    return [...new Set([...(this.bindingOf(Bound)?.names(Bound) ?? []), ...declaredNames(Bound)])];
  }

  hierarchyName(Base: Class): string | undefined {
    const name = this.exact.has(Base) ? this.hierarchies.get(Base)?.names(Base)[0] : undefined;
    return name !== undefined && this.namesOf(Base).includes(name) ? `${name}+` : name;
  }

  markKnown(Used: Class): void {
    if (this.knows(Used)) return;
    this.used.add(Used);
    namesChanged(Used, this.namesOf(Used));
  }

  knows(Bound: Class): boolean {
    if (this.exact.has(Bound) || this.hierarchies.has(Bound) || this.used.has(Bound)) return true;
    return this === shared.defaultTable || shared.declared.get(Bound)?.builtIn === true;
  }

  classesNamed(name: string): readonly Class[] {
    adoptClasses();
    indexNames();
    dependOn(name);
    const indexed = new Set([...(shared.classesByName.get(name) ?? []), ...(this.registeredByName.get(name) ?? [])]);
    return [...indexed].filter(
      (Each) =>
        !this.bindingOf(Each)?.isNameOnly && (this.namesOf(Each).includes(name) || this.hierarchyName(Each) === name),
    );
  }
}

/** Adds all that the other table knows. */
export function absorb(table: ClassTable, other: ClassTable): void {
  for (const [Bound] of [...other.exact, ...other.hierarchies]) {
    const own = [table.exact.get(Bound), table.hierarchies.get(Bound)];
    const theirs = [other.exact.get(Bound)?.source, other.hierarchies.get(Bound)?.source];
    if (own.some((binding) => binding && !theirs.includes(binding.source))) {
      throw new SchemaError(
        `Cannot import: the two registries have different schemas for ${nameOf(Bound)}. Register it in only one.`,
      );
    }
  }
  for (const [Bound, binding] of other.exact) table.register(Bound, binding);
  for (const [Bound, binding] of other.hierarchies) table.register(Bound, binding, true);
  for (const Declared of shared.declared.keys()) if (other.knows(Declared)) table.markKnown(Declared);
}

export const defaultTable: ClassTable = (shared.defaultTable ??= new BindingTable());
