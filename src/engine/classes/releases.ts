import { SchemaError } from "../../base/errors/errors";
import type { Class } from "../../base/support/objects";
import type { Declared, DeclaredUnion } from "../shape/declared";
import { constantOf } from "../shape/struct";
import { declareClass } from "./changes";
import type { Binding, Linker } from "./contracts";
import { type Shared, shared, sharedKey } from "./shared";

// A program may hold several releases of the library, and pass a schema of one to the functions of another. That works
// as far as both understand its type. The releases up to 1.2 do not say which they are, so their members have to tell.

const [RELEASE_1_0, RELEASE_1_1, RELEASE_1_2, RELEASE_1_3] = [1, 2, 3, 4];
const [KEY_OF_1_2, KEY_OF_1_3] = /* @__PURE__ */ [RELEASE_1_2, RELEASE_1_3].map(sharedKey);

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
    if (model >= RELEASE_1_3) return link(linker);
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
  if (json !== undefined && modelOf(linker) < RELEASE_1_3) refuse();
}

let pickerOfUnions: DeclaredUnion["pickerFor"];

/**
 * A union from an earlier release needs this release's picker. Importing that here would put it into every bundle, so
 * the builder of unions hands it over.
 */
export const lendPicker = (picker: DeclaredUnion["pickerFor"]): DeclaredUnion["pickerFor"] => (pickerOfUnions = picker);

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
  if (type.kind === "union" && !type.labels && !type.pickerFor)
    return { ...type, pickerFor: pickerOfUnions ?? refuse() };
  return early.constant ? constantOf(early.constant.value) : type;
}

/** The classes of 1.0 and 1.1 cannot be used here. */
export const isOfEarlyRelease = (Unknown: Class): boolean =>
  [RELEASE_1_0, RELEASE_1_1].some((model) => sharedUnder(sharedKey(model))?.declared.has(Unknown));

/** Takes over what 1.2 and 1.3 have declared and registered since the last call, as if it had been done here. */
export function adoptClasses(): void {
  const [of12, of13] = [sharedUnder(KEY_OF_1_2), sharedUnder(KEY_OF_1_3)];
  const changes = (of12?.changes ?? 0) + (of13?.changes ?? 0);
  if (changes === (shared.adoptedAt ?? 0)) return;
  shared.adoptedAt = changes;
  const adopted = (shared.adopted ??= new WeakSet());
  const adopt = (bindings: Map<Class, Binding> | undefined, add: (Bound: Class, binding: Binding) => void): void => {
    for (const [Bound, binding] of bindings ?? []) {
      // In 1.2, a class that has only a name is called abstract.
      const { isNameOnly = (binding as { abstract?: boolean }).abstract } = binding;
      if (!adopted.has(binding) && adopted.add(binding))
        add(Bound, Object.assign(binding, { isAdopted: true, isNameOnly }));
    }
  };
  for (const theirs of [of12, of13]) {
    adopt(theirs?.declared, declareClass);
    adopt(theirs?.defaultTable?.exact, (Bound, binding) => shared.defaultTable?.register(Bound, binding));
    adopt(theirs?.defaultTable?.hierarchies, (Base, binding) => shared.defaultTable?.register(Base, binding, true));
  }
}
