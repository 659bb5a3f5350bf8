import { SchemaError } from "../errors/errors";
import { ancestorsOf, cached, type Class } from "../shape/values";
import type { Binding, BoundClass, ClassTable, Linker } from "./contracts";
import { CachingLinker } from "./linker";
import { declaredNames, nameOf, shared } from "./shared";

export class BindingTable implements ClassTable {
  readonly exact = new Map<Class, Binding>();
  readonly hierarchies = new Map<Class, Binding>();
  /** The decorated classes that a table other than the default one has been used with. */
  private readonly used = new Set<Class>();
  private revision = -1;
  private currentLinker!: Linker;
  private byName: Map<string, Class[]> | undefined;

  get linker(): Linker {
    this.refresh();
    return this.currentLinker;
  }

  register(Bound: Class, binding: Binding, withSubclasses = false): void {
    (withSubclasses ? this.hierarchies : this.exact).set(Bound, binding);
    shared.revision++;
  }

  bindingOf(Bound: Class): Binding | undefined {
    return this.exact.get(Bound) ?? this.hierarchies.get(Bound) ?? shared.declared.get(Bound);
  }

  boundClassOf(Owner: Class): BoundClass | undefined {
    const registered = this.exact.get(Owner) ?? this.hierarchies.get(Owner);
    if (registered) return { Owner, binding: registered };
    for (const Base of ancestorsOf(Owner)) {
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
    shared.revision++;
  }

  knows(Bound: Class): boolean {
    if (this.exact.has(Bound) || this.hierarchies.has(Bound) || this.used.has(Bound)) return true;
    return this === shared.defaultTable || shared.declared.get(Bound)?.builtIn === true;
  }

  classesNamed(name: string): readonly Class[] {
    this.refresh();
    if (!this.byName) {
      this.byName = new Map();
      for (const Bound of new Set([...shared.declared.keys(), ...this.exact.keys(), ...this.hierarchies.keys()])) {
        if (this.bindingOf(Bound)?.abstract) continue;
        for (const each of [...this.namesOf(Bound), this.hierarchyName(Bound)]) {
          if (each !== undefined) cached(this.byName, each, () => []).push(Bound);
        }
      }
    }
    return this.byName.get(name) ?? [];
  }

  absorb(other: ClassTable): void {
    for (const [Bound] of [...other.exact, ...other.hierarchies]) {
      const own = [this.exact.get(Bound), this.hierarchies.get(Bound)];
      const theirs = [other.exact.get(Bound)?.source, other.hierarchies.get(Bound)?.source];
      if (own.some((binding) => binding && !theirs.includes(binding.source))) {
        throw new SchemaError(
          `Cannot import: the two registries have different schemas for ${nameOf(Bound)}. Register it in only one.`,
        );
      }
    }
    for (const [Bound, binding] of other.exact) this.exact.set(Bound, binding);
    for (const [Bound, binding] of other.hierarchies) this.hierarchies.set(Bound, binding);
    for (const Declared of shared.declared.keys()) if (other.knows(Declared)) this.used.add(Declared);
    shared.revision++;
  }

  private refresh(): void {
    if (this.revision === shared.revision) return;
    this.revision = shared.revision;
    this.currentLinker = new CachingLinker(this);
    this.byName = undefined;
  }
}

export const defaultTable: ClassTable = (shared.defaultTable ??= new BindingTable());
