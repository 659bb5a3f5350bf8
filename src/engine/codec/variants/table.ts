import { cached, groupBy } from "../../../base/support/collections";
import { type Class, extendsOrIs, isInheritedKey, isObject } from "../../../base/support/objects";
import { builtInNamed } from "../../shape/built-ins";
import type { Declared, DeclaredUnion } from "../../shape/declared";
import { ownerOf } from "../../shape/struct";
import type { ShortCuts } from "../codegen/variant-source";

/** The property that tells the plain objects of a union apart, with the variants for each of its values. */
export interface Discriminant {
  readonly key: string;
  readonly variants: ReadonlyMap<unknown, readonly number[]>;
}

/** What tells the variants of a union apart at a glance. */
export interface VariantTable extends Pick<ShortCuts, "byTag" | "uncontested"> {
  readonly discriminant: Discriminant | undefined;
  readonly byClass: ReadonlyMap<Class, number[]>;
  /** The variants that have neither a tag nor a class. */
  readonly others: readonly number[];
}

function classOfVariant(variant: Declared): Class | undefined {
  return variant.kind === "struct" && builtInNamed(variant.name) ? undefined : ownerOf(variant);
}

/** The broad kind of the values that a variant takes. Variants of different kinds never compete. */
function domainOf(variant: Declared): string {
  if (classOfVariant(variant)) return "instance";
  switch (variant.kind) {
    case "scalar":
      if (variant.name === "boolean") return "boolean";
      if (variant.name === "date") return "collection";
      if (variant.name === "char" || variant.name === "uuid") return "string";
      return Math.abs(variant.bits ?? 0) === 64 ? "bigint" : "number";
    case "string":
      return "string";
    case "array":
      return variant.form === "array" ? "array" : "collection";
    case "typedArray":
      return "collection";
    case "map":
      return variant.form === "map" ? "collection" : "plain";
    case "constant":
      return variant.value == null ? "absent" : isObject(variant.value) ? "anything" : typeof variant.value;
    case "enum":
      return variant.values.every((value) => typeof value === "string") ? "string" : "anything";
    case "struct":
      if (variant.isView) return "anything";
      return !variant.split ? "plain" : variant.form === "tuple" && !variant.converts ? "array" : "anything";
    case "optional":
    case "polymorphic":
    case "union":
    case "mapped":
    case "adapter":
    case "untyped":
      return "anything";
  }
}

function uncontestedVariants(variants: readonly Declared[]): number[] {
  const byDomain = groupBy(variants.length, (index) => [domainOf(variants[index])]);
  if (byDomain.has("anything")) return [];
  const classes = (byDomain.get("instance") ?? []).map((index) => classOfVariant(variants[index]) as Class);
  // A class may extend a built-in collection, so one of those can take the same values.
  const firstCollection = Math.min(...["array", "collection"].map((domain) => byDomain.get(domain)?.[0] ?? Infinity));
  return [...byDomain].flatMap(([domain, indexes]) => {
    if (domain === "instance") {
      const hasOneTaker = (Own: Class): boolean =>
        classes.filter(
          (Rival) => extendsOrIs(Own, Rival) || (Rival !== Own && Object.hasOwn(Rival, Symbol.hasInstance)),
        ).length === 1;
      return indexes.filter((index, place) => index < firstCollection && hasOneTaker(classes[place]));
    }
    const mayBeInstance = classes.length > 0 && (domain === "array" || domain === "collection");
    return indexes.length === 1 && !mayBeInstance ? indexes : [];
  });
}

function findDiscriminant({ variants, tagKey }: DeclaredUnion): Discriminant | undefined {
  const byKey = new Map<string, Map<unknown, number[]>>();
  variants.forEach((variant, index) => {
    if (variant.kind !== "struct" || variant.owner || variant.split) return;
    for (const { key, shape } of variant.fields) {
      const tags = shape.kind === "constant" ? [shape.value] : shape.kind === "enum" ? shape.values : [];
      if (tags.length === 1 && key === (tagKey ?? key))
        cached(
          cached(byKey, key, () => new Map()),
          tags[0],
          (): number[] => [],
        ).push(index);
    }
  });
  const [best] = [...byKey].sort(([, a], [, b]) => b.size - a.size);
  return best && { key: best[0], variants: best[1] };
}

export function variantTableOf(union: DeclaredUnion): VariantTable {
  const { variants } = union;
  const discriminant = findDiscriminant(union);
  const tagged = new Set([...(discriminant?.variants.values() ?? [])].flat());
  const byClass = new Map<Class, number[]>();
  const others: number[] = [];
  variants.forEach((variant, index) => {
    const Owner = classOfVariant(variant);
    // A class that answers `instanceof` in its own way cannot be found by the prototypes of a value.
    if (Owner && !Object.hasOwn(Owner, Symbol.hasInstance)) cached(byClass, Owner, () => []).push(index);
    else if (!tagged.has(index)) others.push(index);
  });
  const isContested = others.some((index) => ["plain", "anything"].includes(domainOf(variants[index])));
  const tags = isContested || !discriminant || isInheritedKey(discriminant.key) ? [] : [...discriminant.variants];
  const byTag = new Map(tags.filter(([, indexes]) => indexes.length === 1).map(([tag, [index]]) => [tag, index]));
  return { discriminant, byClass, others, byTag, uncontested: uncontestedVariants(variants) };
}
