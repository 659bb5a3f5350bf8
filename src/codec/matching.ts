import { typedArrayName } from "../bytes/bytes";
import { isNative } from "../shape/built-ins";
import { equalValues } from "../shape/equality";
import type { Shape, StructShape } from "../shape/shape";
import { isUnit } from "../shape/struct";
import { cached, classOf, getProperty, isBuiltIn, isObject, isPlainObject, type Properties } from "../shape/values";
import { entriesOf, itemsOf } from "./contents";
import { converts, readBack } from "./read-back";

/** How well a value must suit a shape, from the least to the most. */
export const Fit = {
  /** It is of the right kind, and a plain object has no key too many. Nothing inside is looked at. */
  outline: 0,
  /** It can be written, though something may be left out. */
  writable: 1,
  /** It comes back, but for what the manual lists as normalised, such as the rounding of a float. */
  normalised: 2,
  exact: 3,
} as const;

/** Deeper values are taken to match. Their writer still checks them. */
const MAX_DEPTH = 1000;

export function labelIndex(labels: readonly string[], value: unknown): number {
  const keys = isObject(value) ? Object.keys(value) : [];
  return keys.length === 1 ? labels.indexOf(keys[0]) : -1;
}

const keySets = new WeakMap<StructShape, Set<unknown>>();

/** A property that the struct would leave out. */
export function extraKey(shape: StructShape, value: object): string | undefined {
  const keys = cached(keySets, shape, () => new Set(shape.fields.map((field) => field.key)));
  return Object.keys(value).find((key) => !keys.has(key));
}

/** Holds one value against shapes, at any depth. */
export class Matcher {
  /** Without this, a recursive union would try every path, and a cycle would never end. */
  private verdicts: Map<Shape, Map<unknown, boolean>> | undefined;
  private depth = 0;

  constructor(private readonly fit: number) {}

  matches(shape: Shape, value: unknown): boolean {
    try {
      return this.isOfKind(shape, value) && (this.fit < Fit.normalised || this.comesBack(shape, value));
    } catch {
      // A getter or conversion that throws on this value was written for another variant.
      return false;
    }
  }

  private isOfKind(shape: Shape, value: unknown): boolean {
    switch (shape.kind) {
      case "scalar":
        return (
          shape.fits(value) ||
          (shape.name === "float" && Number.isFinite(value) && Number.isFinite(Math.fround(value as number)))
        );
      case "string":
        return typeof value === "string";
      case "typedArray":
        return typedArrayName(value) === shape.name;
      case "enum":
        return shape.values.includes(value);
      case "array":
        if (shape.form === "set" ? !isBuiltIn(value, "Set") : !Array.isArray(value)) return false;
        return this.inside(shape, value, () =>
          Array.from(itemsOf(shape, value)).every((item) => this.matches(shape.element, item)),
        );
      case "map":
        if (shape.form === "map" ? !isBuiltIn(value, "Map") : !isPlainObject(value)) return false;
        return this.inside(shape, value, () =>
          entriesOf(shape, value).every(
            ([key, item]) => this.matches(shape.key, key) && this.matches(shape.value, item),
          ),
        );
      case "optional":
        return value === shape.absent || this.matches(shape.inner, value);
      case "struct":
        return this.isStruct(shape, value);
      case "typed":
        return shape.Base ? value instanceof shape.Base : this.isStruct(shape.variantOf(value), value);
      case "union": {
        const { labels, variants } = shape;
        if (!labels) return variants.some((variant) => this.matches(variant, value));
        const index = labelIndex(labels, value);
        return (
          index >= 0 &&
          this.inside(shape, value, () => this.matches(variants[index], (value as Properties)[labels[index]]))
        );
      }
      case "mapped":
        return this.matches(shape.base, shape.toBase(value));
      case "opaque":
      case "dynamic":
      case "lazy":
        return true;
    }
  }

  private isStruct(shape: StructShape, value: unknown): boolean {
    if (shape.whyUnfit(value) !== undefined) return false;
    if (shape.owner !== undefined || isUnit(shape)) return true;
    const { fields, split } = shape;
    if (!split && !(this.fit === Fit.writable && this.depth > 0)) {
      const needsPlain = this.depth === 0 || this.fit === Fit.exact;
      if ((needsPlain && !isPlainObject(value)) || extraKey(shape, value as object) !== undefined) return false;
    }
    return this.inside(shape, value, () => {
      const parts = split?.(value) ?? fields.map((field) => getProperty(value, field.key as string));
      return fields.every((field, index) => this.matches(field.shape, parts[index]));
    });
  }

  private inside(shape: Shape, value: unknown, contentsMatch: () => boolean): boolean {
    if (this.fit === Fit.outline || this.depth >= MAX_DEPTH) return true;
    const verdicts = cached((this.verdicts ??= new Map()), shape, () => new Map());
    if (isObject(value) && verdicts.has(value)) return verdicts.get(value);
    let verdict = false;
    verdicts.set(value, true);
    this.depth++;
    try {
      return (verdict = contentsMatch());
    } finally {
      this.depth--;
      verdicts.set(value, verdict);
    }
  }

  private comesBack(shape: Shape, value: unknown): boolean {
    if (shape.kind === "optional" || shape.kind === "union") return true;
    const exact = this.fit === Fit.exact;
    if (!converts(shape)) return !exact || (Object.is(readBack(shape, value), value) && keepsClass(shape, value));
    const back = readBack(shape, value);
    if (equalValues(back, value, !exact)) return true;
    // An instance of the user's may well have state that is not meant to be stored.
    return !exact && isInstance(value) && classOf(back) === classOf(value);
  }
}

function isInstance(value: unknown): boolean {
  const Actual = classOf(value);
  return Actual !== undefined && !isPlainObject(value) && !isNative(Actual) && !isBuiltIn(value, "URL");
}

/** A subclass of a built-in class reads back as that class. */
function keepsClass(shape: Shape, value: unknown): boolean {
  const isCollection = shape.kind === "array" || shape.kind === "map" || shape.kind === "scalar";
  return !isCollection || !isInstance(value);
}
