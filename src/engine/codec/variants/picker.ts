import { EncodeError } from "../../../base/errors/errors";
import { within } from "../../../base/errors/path";
import { misfit, show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { ancestorsOf, classOf, getProperty, isObject, isPlainObject } from "../../../base/support/objects";
import { childrenOf, reachedFrom } from "../../shape/children";
import type { Declared, DeclaredStruct, DeclaredUnion } from "../../shape/declared";
import { describe } from "../../shape/describe";
import { ownerOf } from "../../shape/struct";
import { type CodePicker, pickInCode } from "../codegen/variant-source";
import { converts } from "../values/read-back";
import { extraKey, Fit, Matcher, outlines } from "./matching";
import { type VariantTable, variantTableOf } from "./table";

function candidatesFor({ discriminant, byClass, others }: VariantTable, value: unknown): readonly number[] {
  if (!isObject(value)) return others;
  const Actual = byClass.size > 0 ? classOf(value) : undefined;
  const tagged = discriminant?.variants.get(getProperty(value, discriminant.key)) ?? [];
  if (!Actual && (others.length === 0 || tagged.length === 0)) return tagged.length > 0 ? tagged : others;
  const classes = Actual ? [Actual, ...ancestorsOf(Actual)].flatMap((Each) => byClass.get(Each) ?? []) : [];
  return [...tagged, ...classes, ...others].sort((a, b) => a - b);
}

function noVariantFor(union: DeclaredUnion, { discriminant }: VariantTable, value: unknown): unknown {
  const mayBeTagged = union.variants.some((each) => each.kind === "struct" && each.isView) ? isObject : isPlainObject;
  if (!discriminant || !mayBeTagged(value)) return misfit(describe(union), value, "Add its type to the union.");
  const { key, variants } = discriminant;
  const tag = getProperty(value, key);
  const [index] = variants.get(tag) ?? [];
  if (index === undefined) {
    const reason = `expected one of ${[...variants.keys()].map(show).join(", ")}, got ${show(tag)}.`;
    return within(new EncodeError(`${reason} Add its type to the union.`), key, value);
  }
  if (!isPlainObject(value)) return misfit(describe(union), value, "Only a variant that is a view takes an instance.");
  const reason = `the variant ${show(tag)} has no such field, so it would be lost. Add it to the variant.`;
  return within(new EncodeError(reason), extraKey(union.variants[index] as DeclaredStruct, value) as string, value);
}

const lossless = new WeakMap<Declared, boolean>();

/** Whether the variant's writer either stores all of a value or throws. A struct in a field leaves out unknown keys. */
function neverLoses(variant: Declared): boolean {
  const isLossy = (child: Declared): boolean => child.kind === "struct" && !child.owner && !child.split;
  return cached(lossless, variant, () =>
    reachedFrom(variant, (type) => (ownerOf(type) ? [] : childrenOf(type))).every(
      (type) =>
        !converts(type) &&
        (ownerOf(type) || (type.kind === "union" && !type.labels) || !childrenOf(type).some(isLossy)),
    ),
  );
}

function isWiderView(wide: Declared, narrow: Declared): boolean {
  if (wide.kind !== "struct" || narrow.kind !== "struct" || !wide.isView || !narrow.isView) return false;
  return (
    wide.fields.length > narrow.fields.length &&
    narrow.fields.every(({ key }) => wide.fields.some((field) => field.key === key))
  );
}

const samples = /* @__PURE__ */ (() => new Matcher(Fit.sample))();

/** The first variant that gives the value back. If it is simply invalid, one whose writer will say what is wrong. */
function bestVariant(union: DeclaredUnion, table: VariantTable, value: unknown): number {
  const { variants } = union;
  const candidates = candidatesFor(table, value).filter((index) => outlines.matches(variants[index], value));
  if (candidates.length === 0) throw noVariantFor(union, table, value);
  const [first] = candidates;
  // An adapter takes whatever no other variant does.
  if (candidates.length === 1 && (variants[first].kind === "adapter" || !converts(variants[first]))) return first;
  // Where a sample rules out all variants but one, writing the value is the rest of the check.
  const likely = candidates.filter((index) => samples.matches(variants[index], value));
  if (likely.length === 1 && neverLoses(variants[likely[0]])) return likely[0];

  const firstThatIs = (fit: number): number | undefined => {
    const matcher = new Matcher(fit);
    const matches = (index: number): boolean => matcher.matches(variants[index], value);
    // Every view takes an object with more properties, so the one that stores more of them comes first.
    const isOutdone = (index: number): boolean =>
      likely.some((other) => isWiderView(variants[other], variants[index]) && matches(other));
    return likely.find((index) => matches(index) && !isOutdone(index));
  };
  const index = firstThatIs(Fit.exact) ?? firstThatIs(Fit.normalised);
  if (index !== undefined) return index;
  const lossy = firstThatIs(Fit.writable);
  if (lossy === undefined) return likely[0] ?? first;
  throw new EncodeError(
    `no variant of the union gives ${show(value)} back: as ${describe(variants[lossy], 2)} it would be changed, or ` +
      "lose a property. Add a variant that holds all of it.",
  );
}

/** Picks the variant of a union that has no labels, by short cuts where the variants allow them. */
export function byValue(union: DeclaredUnion): CodePicker {
  const { variants } = union;
  const table = variantTableOf(union);
  const { discriminant, byTag, uncontested } = table;
  const tagKey = byTag.size > 0 ? discriminant?.key : undefined;
  const quick = uncontested.filter((index) => !ownerOf(variants[index]));
  const pick = (value: unknown): number => {
    const tagged = tagKey !== undefined && isPlainObject(value) ? byTag.get(value[tagKey]) : undefined;
    if (tagged !== undefined && extraKey(variants[tagged] as DeclaredStruct, value as object) === undefined)
      return tagged;
    for (const index of quick) if (outlines.matches(variants[index], value)) return index;
    return bestVariant(union, table, value);
  };
  const shortCuts = { variants, tagKey, byTag, uncontested };
  return { ...shortCuts, pick, pickInCode: (...args) => pickInCode(shortCuts, ...args) };
}
