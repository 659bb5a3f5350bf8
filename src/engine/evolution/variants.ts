import { supplierOf } from "../codec/values/absence";
import { typesWithin, wireOf } from "../shape/children";
import type { Declared, DeclaredStruct, DeclaredUnion } from "../shape/declared";
import { describe } from "../shape/describe";
import type { Shape } from "../shape/plan";
import type { Stored, StoredStruct } from "../shape/stored";
import { alikeNumbers, hidesConstants, storedAlike } from "../shape/stored-key";
import { classNameOf, isStoredConstant, ownerOf, structIn } from "../shape/struct";
import type { EnumWire } from "../shape/wire";
import { groupBy } from "../../base/support/collections";
import { constantIndex } from "./constants";
import { addedFields, fieldNamesKey, hasInitialisers, matchFields, swappedName } from "./fields";
import { isStoredAs } from "./stored-as";
import { constantsIn, sharedTags, tagsOf } from "./tags";
import { REMOVED } from "./union-plans";

/** The type name of a class, then its aliases. */
function namesOf(variant: Declared): string[] {
  const type = wireOf(variant);
  const name = classNameOf(type);
  return name === undefined ? [] : [name, ...(structIn(type)?.aliases ?? [])];
}

function structOf(variant: Declared): DeclaredStruct | undefined {
  const struct = structIn(wireOf(variant));
  return struct?.form === "wrapper" ? undefined : struct;
}

const storedStruct = (variant: Stored): StoredStruct | undefined =>
  variant.kind === "struct" && variant.form !== "wrapper" ? variant : undefined;

const isAnonymous = (variant: Shape): boolean => classNameOf(wireOf(variant)) === undefined;
const hasEnumTag = (variant: Declared): boolean =>
  tagsOf(variant).size > 0 &&
  (structOf(variant) as DeclaredStruct).fields.some(({ shape }) => shape.kind === "enum" && shape.names.length === 1);

const UNCLEAR =
  "Several variants could be the same one. Give each a tag, or convert it with .migrate(OldType, convert).";
export const NO_CONSTANTS =
  "The data does not hold the constants that tell the variants apart, and they have changed. Read it with the old schema, and write it again.";

/** Finds today's variant for each stored one: by class or tag where it has one, and else by structure. */
export class VariantMatching {
  private readonly wanted: readonly Declared[];
  private readonly byName: Map<string, number[]>;
  private readonly byTag: Map<string, number[]>;
  private readonly storedByTag: Map<string, number[]>;
  /** For each stored variant, its twin: the one of today's that is stored alike; -1 if there is none, and NaN if it is unclear. */
  private readonly twins: number[];
  /** Today's variants that no stored one is the twin of. */
  private readonly changed: number[];

  constructor(
    readonly stored: readonly Stored[],
    readonly union: DeclaredUnion,
    private readonly fits: (stored: Stored, wanted: Declared) => boolean,
  ) {
    const wanted = (this.wanted = union.variants);
    this.byName = groupBy(wanted.length, (index) => namesOf(wanted[index]));
    this.byTag = groupBy(wanted.length, (index) => tagsOf(wanted[index]).values());
    this.storedByTag = groupBy(stored.length, (index) => [...tagsOf(stored[index])].map(String));
    this.twins = this.findTwins();
    const taken = new Set(this.twins);
    this.changed = [...wanted.keys()].filter((index) => !taken.has(index));
  }

  /** The index of today's variant. If there is none, or it cannot be told which, this gives the remedy instead. */
  match(index: number): number | string {
    const variant = this.stored[index];
    const twin = this.twins[index];
    if (twin >= 0) return twin;
    if (Number.isNaN(twin)) return this.hidesItsTag(variant) ? NO_CONSTANTS : UNCLEAR;
    const identified =
      variant.kind === "enum"
        ? this.withSameConstants(variant)
        : isAnonymous(variant)
          ? this.withSameTag(variant)
          : this.ofSameClass(variant);
    const found = identified.length === 1 ? identified : this.byStructure(index, identified);
    if (found.length !== 1) return found.length === 0 ? REMOVED : UNCLEAR;
    const [struct, named] = [storedStruct(variant), structOf(this.wanted[found[0]])];
    return (struct && named && swappedName(struct, named, () => this.wanted)) ?? found[0];
  }

  hasTwin(index: number): boolean {
    return this.twins[index] >= 0;
  }

  private hidesItsTag(variant: Shape): boolean {
    return isAnonymous(variant) && tagsOf(variant).size === 0 && constantsIn(variant).some(({ isStored }) => !isStored);
  }

  private findTwins(): number[] {
    const { stored, wanted } = this;
    const twins = stored.map(() => -1);
    const pair = (olds: number[], news: number[]): void =>
      olds.forEach((old, place) => (twins[old] = olds.length === news.length ? news[place] : NaN));
    const numbers = alikeNumbers([...stored, ...wanted]);
    const isInPlace = (variant: Stored, index: number): boolean =>
      numbers[index] === numbers[stored.length + index] ||
      (hidesConstants(variant) && storedAlike(variant, wanted[index]));
    if (stored.length === wanted.length && stored.every(isInPlace)) return [...stored.keys()];
    const today = groupBy(wanted.length, (index) => [numbers[stored.length + index]]);
    // Variants that look the same differ in their conversions, and only their order tells which is which.
    for (const [number, olds] of groupBy(stored.length, (index) => [numbers[index]]))
      if (today.has(number)) pair(olds, today.get(number) as number[]);

    const hidden = [...stored.keys()].filter((index) => this.hidesItsTag(stored[index]));
    if (hidden.length === 0) return twins;
    const knownTags = new Set(stored.flatMap((variant) => [...tagsOf(variant).values()]));
    const rivals = [...wanted.keys()].filter((index) => {
      const variant = wanted[index];
      const isKnown =
        hasEnumTag(variant) ||
        [...tagsOf(variant).values()].some((tag) => knownTags.has(tag)) ||
        (twins.includes(index) && constantsIn(variant).every(isStoredConstant));
      return isAnonymous(variant) && !isKnown && constantsIn(variant).length > 0;
    });
    const byName = new Set(typesWithin(this.union).map(ownerOf));
    const unchanged = (old: number, place: number): boolean =>
      isStoredAs(stored[old], wanted[rivals[place]], { declared: [], byName });
    const inPlace = hidden.length === rivals.length && hidden.every(unchanged);
    // One variant with constants cannot be taken for another.
    if (inPlace || hidden.length > 1 || rivals.length > 1) pair(hidden, inPlace ? rivals : []);
    return twins;
  }

  private withSameConstants({ names }: EnumWire): number[] {
    return this.changed.filter((index) => {
      const type = wireOf(this.wanted[index]);
      return type.kind === "enum" && names.some((name) => constantIndex(type, name) >= 0);
    });
  }

  private ofSameClass(variant: Stored): number[] {
    const name = classNameOf(variant) as string;
    const lineage = [name, ...(storedStruct(variant)?.supertypes ?? [])];
    for (const each of lineage) {
      const found = (this.byName.get(each) ?? []).filter(
        (index) => each === name || wireOf(this.wanted[index]).kind === "polymorphic",
      );
      const current = found.filter((index) => namesOf(this.wanted[index])[0] === each);
      if (found.length > 0) return current.length > 0 ? current : found;
    }
    return [];
  }

  private withSameTag(variant: Stored): number[] {
    const groups = [...tagsOf(variant).values()]
      .map((tag) => this.byTag.get(tag) ?? [])
      .filter((group) => group.length > 0);
    const [rarest = []] = groups.sort((a, b) => a.length - b.length);
    return rarest.filter((index) => this.keepsIdentity(variant, this.wanted[index]));
  }

  /** Whether the candidate has enough of the variant's tags to tell its values from those of the other variants. */
  private keepsIdentity(variant: Stored, candidate: Declared): boolean {
    const tags = tagsOf(variant);
    const kept = sharedTags(variant, candidate);
    const isUnique = (name: string): boolean => this.storedByTag.get(String([name, tags.get(name)]))?.length === 1;
    return kept !== undefined && (kept.length === tags.size || kept.some(isUnique));
  }

  private byStructure(index: number, identified: number[]): number[] {
    const variant = this.stored[index];
    const struct = storedStruct(variant);
    let candidates = identified.length > 0 ? identified : this.changed;
    if (struct) candidates = candidates.filter((each) => this.couldBecome(index, struct, this.wanted[each]));
    const sameNames = candidates.filter((each) => {
      const theirs = structOf(this.wanted[each]);
      return struct && theirs && fieldNamesKey(theirs) === fieldNamesKey(struct);
    });
    const fitting = (all: number[]): number[] => all.filter((each) => this.fits(variant, this.wanted[each]));
    const likeliest = fitting(sameNames);
    if (likeliest.length < 2 || !struct) return likeliest.length > 0 ? likeliest : fitting(candidates);
    const sameTypes = likeliest.filter((each) => describe(this.wanted[each], 1) === describe(variant, 1));
    return sameTypes.length > 0 ? sameTypes : likeliest;
  }

  /** Rules out, without planning it, a struct that a value would only seem to fit. */
  private couldBecome(index: number, struct: StoredStruct, candidate: Declared): boolean {
    const wanted = structOf(candidate);
    if (!wanted) return true;
    if (!this.keepsIdentity(struct, wanted)) return false;
    if (candidate.migrations || wanted.migrations) return true;
    const shared = (from: StoredStruct): number => matchFields(from, wanted).filter((target) => target >= 0).length;
    const targets = matchFields(struct, wanted);
    if (!hasInitialisers(wanted) && !addedFields(wanted, targets).every(supplierOf)) return false;
    if (!targets.includes(-1)) return true;
    const own = shared(struct);
    const isBetterClaim = (other: Stored, place: number): boolean => {
      const theirs = place !== index && !this.hasTwin(place) && storedStruct(other);
      return theirs ? shared(theirs) > own : false;
    };
    return own > 0 && struct.name === undefined && !this.stored.some(isBetterClaim);
  }
}
