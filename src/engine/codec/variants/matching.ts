import { typedArrayName } from "../../../base/bytes/bytes";
import { cached } from "../../../base/support/collections";
import { classOf, isBuiltIn, isNative, isObject, isPlainObject } from "../../../base/support/objects";
import type { Declared, DeclaredStruct } from "../../shape/declared";
import { equalValues } from "../../shape/equal-values";
import { partsOf, typeOfPart } from "../values/parts";
import { converts, FAILED, readBack, tried } from "../values/read-back";
import { brokenRule } from "../values/rules";
import { labelIndex } from "./choice";

/** How well a value must suit a type, from the least to the most. */
export const Fit = {
  /** It is of the right kind, and a plain object has no key too many. Nothing inside is looked at. */
  outline: 0,
  /** The same holds a few levels down, where only the first item of each collection is looked at. */
  sample: 1,
  /** It can be written, though something may be left out. */
  writable: 2,
  /** It comes back, but for what the manual lists as normalised, such as the rounding of a float. */
  normalised: 3,
  exact: 4,
} as const;

/** How deep each fit looks. Deeper values are taken to match, and their writer still checks them. */
const DEPTHS = [0, 6, 1000, 1000, 1000];

const keySets = new WeakMap<DeclaredStruct, Set<string>>();

/** A property that the struct would leave out. */
export function extraKey(struct: DeclaredStruct, value: object): string | undefined {
  const keys = cached(keySets, struct, () => new Set(struct.fields.map((field) => field.key)));
  for (const key of Object.keys(value)) if (!keys.has(key)) return key;
  return undefined;
}

/** Holds values that are about to be written against types, at any depth. */
export class Matcher {
  /** Without this, a recursive union would try every path, and a cycle would never end. */
  private verdicts: Map<Declared, Map<unknown, boolean>> | undefined;

  constructor(private readonly fit: number) {}

  matches(type: Declared, value: unknown, depth = 0): boolean {
    const { fit } = this;
    if (!this.isOfKind(type, value, depth)) return false;
    if (type.rules && fit >= Fit.writable && tried(() => brokenRule(type.rules, value)) !== undefined) return false;
    return fit < Fit.normalised || this.comesBack(type, value);
  }

  private isOfKind(type: Declared, value: unknown, depth: number): boolean {
    switch (type.kind) {
      case "scalar":
        return (
          type.fits(value) ||
          (type.name === "float" && Number.isFinite(value) && Number.isFinite(Math.fround(value as number)))
        );
      case "string":
        return typeof value === "string";
      case "typedArray":
        return typedArrayName(value) === type.name;
      case "constant":
        return Object.is(value, type.value);
      case "enum":
        return type.values.includes(value);
      case "array":
        return (type.form === "set" ? isBuiltIn(value, "Set") : Array.isArray(value)) && this.holds(type, value, depth);
      case "map":
        return (type.form === "map" ? isBuiltIn(value, "Map") : isPlainObject(value)) && this.holds(type, value, depth);
      case "optional":
        return value === type.absent || this.matches(type.inner, value, depth);
      case "struct":
        return (
          type.whyUnfit(value) === undefined &&
          (type.owner !== undefined || (this.keepsKeys(type, value, depth) && this.holds(type, value, depth)))
        );
      case "polymorphic":
        return type.Base ? value instanceof type.Base : this.matches(type.variantOf(value), value, depth);
      case "union":
        if (type.labels) return labelIndex(type.labels, value) >= 0 && this.holds(type, value, depth);
        for (const variant of type.variants) if (this.matches(variant, value, depth)) return true;
        return false;
      case "mapped": {
        const base = tried(() => type.toBase(value));
        return base !== FAILED && this.matches(type.base, base, depth);
      }
      case "adapter":
      case "untyped":
        return true;
    }
  }

  /** A variant must keep all keys of the value. Further down, a value that loses some is still writable. */
  private keepsKeys(struct: DeclaredStruct, value: unknown, depth: number): boolean {
    // A view is there to leave properties out. Only where it loses none is it an exact fit.
    if (struct.isView && this.fit < Fit.exact) return true;
    if (struct.split || (depth > 0 && this.fit <= Fit.writable)) return true;
    const needsPlain = depth === 0 || this.fit === Fit.exact;
    return (!needsPlain || isPlainObject(value)) && extraKey(struct, value as object) === undefined;
  }

  /** Whether the contents of a value match, which is known to be of the right kind. */
  private holds(type: Declared, value: unknown, depth: number): boolean {
    if (depth >= DEPTHS[this.fit]) return true;
    const verdicts =
      this.fit > Fit.sample && isObject(value)
        ? cached((this.verdicts ??= new Map()), type, () => new Map())
        : undefined;
    if (verdicts?.has(value)) return verdicts.get(value);
    verdicts?.set(value, true);
    const parts = tried(() => partsOf(type, value));
    const sampled = this.fit === Fit.sample && type.kind !== "struct" ? (type.kind === "map" ? 2 : 1) : Infinity;
    let verdict = parts !== FAILED;
    for (let index = 0; verdict && index < Math.min(sampled, (parts as unknown[]).length); index++)
      verdict = this.matches(typeOfPart(type, value, index), (parts as unknown[])[index], depth + 1);
    verdicts?.set(value, verdict);
    return verdict;
  }

  private comesBack(type: Declared, value: unknown): boolean {
    if (type.kind === "optional" || type.kind === "union") return true;
    const exact = this.fit === Fit.exact;
    if (!converts(type))
      return !exact || (tried(() => Object.is(readBack(type, value), value)) === true && keepsClass(type, value));
    const back = tried(() => readBack(type, value));
    if (back === FAILED) return false;
    // An instance of the user's may well have state that is not meant to be stored.
    return (
      tried(() => equalValues(back, value, !exact)) === true ||
      (!exact && isInstance(value) && classOf(back) === classOf(value))
    );
  }
}

export const outlines = /* @__PURE__ */ (() => new Matcher(Fit.outline))();

function isInstance(value: unknown): boolean {
  const Actual = classOf(value);
  return Actual !== undefined && !isPlainObject(value) && !isNative(Actual) && !isBuiltIn(value, "URL");
}

/** A subclass of a built-in class reads back as that class. */
function keepsClass(shape: Declared, value: unknown): boolean {
  const isCollection = shape.kind === "array" || shape.kind === "map" || shape.kind === "scalar";
  return !isCollection || !isInstance(value);
}
