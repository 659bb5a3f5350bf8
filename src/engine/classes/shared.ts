import type { Class } from "../../base/support/objects";
import type { Binding, ClassTable } from "./contracts";

/** Rises with each release that changes `Binding`, the model, or the internals of the readers and writers. */
export const MODEL = 5;

export const sharedKey = (model: number): symbol => Symbol.for(`fatewire.shared.${model}`);

export interface Shared {
  /** Counts all changes to classes. While it stands still, nothing that was derived needs a second look. */
  changes: number;
  readonly classVersions: WeakMap<Class, number>;
  readonly nameVersions: Map<string, number>;
  /** The decorated classes that have ever had each name, oldest first. */
  readonly classesByName: Map<string, Set<Class>>;
  /** The classes that have changed since that index was last brought up to date. */
  readonly unindexed: Set<Class>;
  /** The `Dependencies` of what is being derived right now. */
  collecting?: object;
  /** What decorators said, in the order of declaration. */
  readonly declared: Map<Class, Binding>;
  defaultTable?: ClassTable;
  /** The `changes` of releases 1.2 and 1.3 together, when their classes were last taken over. */
  adoptedAt?: number;
  adopted?: WeakSet<Binding>;
  codegen: boolean;
}

/** On `globalThis`, so that the CommonJS and the ES module build see the same classes. */
export const shared: Shared = ((globalThis as Record<symbol, Shared | undefined>)[sharedKey(MODEL)] ??= {
  changes: 0,
  classVersions: new WeakMap(),
  nameVersions: new Map(),
  classesByName: new Map(),
  unindexed: new Set(),
  declared: new Map(),
  codegen: true,
});

/** The name in a static `AS_TYPE` of the class itself. */
export function staticTypeName(Named: Class): string | undefined {
  const name: unknown = Object.hasOwn(Named, "AS_TYPE") && Reflect.get(Named, "AS_TYPE");
  return typeof name === "string" && name !== "" ? name : undefined;
}

export function nameOf(Named: Class): string {
  return typeof Named.name === "string" && Named.name !== "" ? Named.name : "anonymous";
}

/** The class's type name and its aliases, leaving overrides aside. */
export function declaredNames(Named: Class): readonly string[] {
  return shared.declared.get(Named)?.names(Named) ?? [staticTypeName(Named) ?? nameOf(Named)];
}
