import { SchemaError } from "../../base/errors/errors";
import type { Class } from "../../base/support/objects";
import type { Declared, DeclaredUnion } from "../shape/declared";
import { constantOf } from "../shape/struct";
import { declareClass } from "./changes";
import type { Binding, Linker } from "./contracts";
import { MODEL, type Shared, shared, sharedKey } from "./shared";

// A program may hold several releases of the library, and pass a schema of one to the functions of another. That works
// as far as both understand its type. The releases up to 1.2 do not say which they are, so their members have to tell.

const [RELEASE_1_0, RELEASE_1_1, RELEASE_1_2] = [1, 2, 3];
const KEY_OF_1_2 = /* @__PURE__ */ sharedKey(RELEASE_1_2);

const sharedUnder = (key: symbol): Shared | undefined => (globalThis as Record<symbol, Shared | undefined>)[key];

export const fromAnotherRelease = (what: string): string =>
  `${what} comes from another release of Fatewire than the function that got it. Install only one: see npm ls fatewire.`;

function refuse(): never {
  throw new SchemaError(fromAnotherRelease("This schema"));
}

const modelOf = (linker: Partial<Linker>): number =>
  linker.model ?? (linker.linkElement ? RELEASE_1_2 : linker.builtIn ? RELEASE_1_1 : RELEASE_1_0);

/** Whether an earlier release does with this type all that it says, leaving its children aside. */
function isUnderstood(type: Declared, model: number): boolean {
  const struct = type.kind === "struct" ? type : type.kind === "polymorphic" ? type.base : undefined;
  if (struct?.typeKey) return false;
  if (model === RELEASE_1_2) return true;
  if (type.rules || struct?.polymorphic || /constant|adapter|polymorphic/.test(type.kind) || "omitsKey" in type)
    return false;
  return model === RELEASE_1_1 ? type.kind !== "union" : !type.migrations && (!struct || struct.owner !== undefined);
}

/** Wraps the `link` of one of our schemas, so that an earlier release gets no type that it would misread. */
export function forAnyRelease<T extends Declared>(link: (linker: Linker) => T): (linker: Linker) => T {
  return (linker) => {
    const model = modelOf(linker);
    if (model >= MODEL) return link(linker);
    try {
      const type = link(linker);
      return isUnderstood(type, model) ? type : refuse();
    } catch (error) {
      // Its linker lacks a method of ours.
      if (error instanceof TypeError) refuse();
      throw error;
    }
  };
}

/** An earlier release would publish a field that is hidden from JSON. */
export function checkJsonOption(json: unknown, linker: Linker): void {
  if (json !== undefined && modelOf(linker) < MODEL) refuse();
}

let pickerOfUnions: DeclaredUnion["picker"];

/** The union of an earlier release has no picker, and a bundle has ours only if the program makes a union itself. */
export const lendPicker = (picker: DeclaredUnion["picker"]): DeclaredUnion["picker"] => (pickerOfUnions = picker);

/** What a schema has given, in today's model. A type of this release stays as it is. */
export function inTodaysModel(type: Declared): Declared {
  const early = type as {
    kind: string;
    typed?: boolean;
    owner?: Class;
    whyUnfit?: unknown;
    constant?: { value: unknown };
  };
  const isStructOf10 = early.kind === "struct" && !early.whyUnfit && !early.owner;
  if (early.kind === "opaque" || early.kind === "typed" || early.typed || isStructOf10) refuse();
  if (type.kind === "union" && !type.labels && !type.picker) return { ...type, picker: pickerOfUnions ?? refuse() };
  return early.constant ? constantOf(early.constant.value) : type;
}

/** The classes of 1.0 and 1.1 cannot be used here. */
export const isOfEarlyRelease = (Unknown: Class): boolean =>
  [RELEASE_1_0, RELEASE_1_1].some((model) => sharedUnder(sharedKey(model))?.declared.has(Unknown));

/** Takes over what 1.2 has declared and registered since the last call, as if it had been done here. */
export function adoptClasses(): void {
  const theirs = sharedUnder(KEY_OF_1_2);
  if (!theirs || theirs.changes === shared.adoptedAt) return;
  shared.adoptedAt = theirs.changes;
  const adopt = (bindings: Map<Class, Binding> | undefined, add: (Bound: Class, binding: Binding) => void): void => {
    for (const [Bound, binding] of bindings ?? []) {
      const isNameOnly = (binding as { abstract?: boolean }).abstract;
      if (!binding.isAdopted) add(Bound, Object.assign(binding, { isAdopted: true, isNameOnly }));
    }
  };
  adopt(theirs.declared, declareClass);
  adopt(theirs.defaultTable?.exact, (Bound, binding) => shared.defaultTable?.register(Bound, binding));
  adopt(theirs.defaultTable?.hierarchies, (Base, binding) => shared.defaultTable?.register(Base, binding, true));
}
