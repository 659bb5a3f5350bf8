import { EncodeError } from "../errors/errors";
import { within } from "../errors/path";
import { misfit, show } from "../errors/show";
import { builtInNamed } from "../shape/built-ins";
import { describe } from "../shape/describe";
import type { Shape, StructShape, UnionShape } from "../shape/shape";
import { ownerOf, soleValue } from "../shape/struct";
import { ancestorsOf, cached, type Class, classOf, getProperty, isObject, isPlainObject } from "../shape/values";
import { extraKey, Fit, labelIndex, Matcher } from "./matching";
import { converts } from "./read-back";

/** The property that tells the plain objects of a union apart, with the variants for each of its values. */
export interface Discriminant {
  readonly key: string;
  readonly variants: ReadonlyMap<unknown, readonly number[]>;
}

/** Narrows a union down to the few variants that a value may belong to, in constant time. */
interface VariantTable {
  readonly discriminant: Discriminant | undefined;
  readonly byClass: Map<Class, number[]>;
  /** The variants that have neither a tag nor a class. */
  readonly others: readonly number[];
}

export function classOfVariant(variant: Shape): Class | undefined {
  return variant.kind === "struct" && builtInNamed(variant.name) ? undefined : ownerOf(variant);
}

function findDiscriminant(variants: readonly Shape[]): Discriminant | undefined {
  const byKey = new Map<string, Map<unknown, number[]>>();
  variants.forEach((variant, index) => {
    if (variant.kind !== "struct" || variant.owner || variant.split) return;
    for (const { key, shape } of variant.fields) {
      const tag = soleValue(shape);
      if (tag)
        cached(
          cached(byKey, key as string, () => new Map()),
          tag.value,
          (): number[] => [],
        ).push(index);
    }
  });
  const [best] = [...byKey].sort(([, a], [, b]) => b.size - a.size);
  return best && { key: best[0], variants: best[1] };
}

const tables = new WeakMap<UnionShape, VariantTable>();

export function variantTableOf(shape: UnionShape): VariantTable {
  return cached(tables, shape, () => {
    const discriminant = findDiscriminant(shape.variants);
    const tagged = new Set([...(discriminant?.variants.values() ?? [])].flat());
    const byClass = new Map<Class, number[]>();
    const others: number[] = [];
    shape.variants.forEach((variant, index) => {
      const Owner = classOfVariant(variant);
      // A class that answers `instanceof` in its own way cannot be found by the prototypes of a value.
      if (Owner && !Object.hasOwn(Owner, Symbol.hasInstance)) cached(byClass, Owner, () => []).push(index);
      else if (!tagged.has(index)) others.push(index);
    });
    return { discriminant, byClass, others };
  });
}

function candidatesFor({ discriminant, byClass, others }: VariantTable, value: unknown): readonly number[] {
  if (!isObject(value)) return others;
  const Actual = byClass.size > 0 ? classOf(value) : undefined;
  const tagged = discriminant?.variants.get(getProperty(value, discriminant.key)) ?? [];
  if (!Actual && others.length === 0) return tagged;
  const classes = Actual ? [Actual, ...ancestorsOf(Actual)].flatMap((Each) => byClass.get(Each) ?? []) : [];
  return [...tagged, ...classes, ...others].sort((a, b) => a - b);
}

function noVariantFor(shape: UnionShape, { discriminant }: VariantTable, value: unknown): unknown {
  if (discriminant && isPlainObject(value)) {
    const { key, variants } = discriminant;
    const tag = getProperty(value, key);
    const [index] = variants.get(tag) ?? [];
    if (index === undefined) {
      const reason = `expected one of ${[...variants.keys()].map(show).join(", ")}, got ${show(tag)}.`;
      return within(new EncodeError(`${reason} Add its type to the union.`), key, value);
    }
    const extra = extraKey(shape.variants[index] as StructShape, value) as string;
    return within(
      new EncodeError(`the variant ${show(tag)} has no such field, so it would be lost. Add it to the variant.`),
      extra,
      value,
    );
  }
  return misfit(describe(shape), value, "Add its type to the union.");
}

const outlines = new Matcher(Fit.outline);

/** The first variant that gives the value back. If it is simply invalid, one whose writer will say what is wrong. */
export function variantIndex(shape: UnionShape, value: unknown): number {
  const { labels, variants } = shape;
  if (labels) {
    const index = labelIndex(labels, value);
    if (index < 0) throw misfit(labels.map((label) => `{ ${label} }`).join(" or "), value);
    return index;
  }
  const table = variantTableOf(shape);
  const candidates = candidatesFor(table, value).filter((index) => outlines.matches(variants[index], value));
  if (candidates.length === 0) throw noVariantFor(shape, table, value);
  const [first] = candidates;
  // An adapter takes whatever no other variant does.
  if (candidates.length === 1 && (variants[first].kind === "opaque" || !converts(variants[first]))) return first;
  const firstThatIs = (fit: number): number | undefined => {
    const matcher = new Matcher(fit);
    return candidates.find((index) => matcher.matches(variants[index], value));
  };
  const index = firstThatIs(Fit.exact) ?? firstThatIs(Fit.normalised);
  if (index !== undefined) return index;
  const lossy = firstThatIs(Fit.writable);
  if (lossy === undefined) return first;
  throw new EncodeError(
    `no variant of the union gives ${show(value)} back: as ${describe(variants[lossy], 2)} it would be changed, or ` +
      "lose a property. Add a variant that holds all of it.",
  );
}
