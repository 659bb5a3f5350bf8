import type { Class } from "../shape/values";
import type { Binding, ClassTable } from "./contracts";

interface Shared {
  /** Goes up whenever a class is declared or registered, which outdates every derived shape. */
  revision: number;
  /** What decorators said, in the order of declaration. */
  readonly declared: Map<Class, Binding>;
  defaultTable?: ClassTable;
  codegen: boolean;
}

/** On `globalThis`, so that the CommonJS and the ES module build see the same classes. */
export const shared: Shared = ((globalThis as Record<symbol, Shared | undefined>)[Symbol.for("fatewire.shared.2")] ??= {
  revision: 0,
  declared: new Map(),
  codegen: true,
});

export function declareClass(Declared: Class, binding: Binding): void {
  shared.declared.set(Declared, binding);
  shared.revision++;
}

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
