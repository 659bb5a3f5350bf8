import { asStored, sketchOf, storedAlike } from "../shape/compare";
import { describe } from "../shape/describe";
import type { Shape, StructShape, UnionShape } from "../shape/shape";
import { storableConstant, structIn } from "../shape/struct";
import { cached } from "../shape/values";
import { addedFields, canBeAdded, fieldNamesKey, hasInitialisers, matchFields, refuseSwappedName } from "./fields";
import { mismatch } from "./mismatch";
import { sharedTags, tagsOf, unitsIn } from "./tags";

function groupBy<K>(count: number, keysOf: (index: number) => Iterable<K>): Map<K, number[]> {
  const groups = new Map<K, number[]>();
  for (let index = 0; index < count; index++)
    for (const key of new Set(keysOf(index))) cached(groups, key, () => []).push(index);
  return groups;
}

/** The type name of a class, then its aliases. */
function namesOf(variant: Shape): string[] {
  const shape = asStored(variant);
  if (shape.kind === "typed") return [shape.name, ...(shape.base?.aliases ?? [])];
  return shape.kind === "struct" && shape.name !== undefined ? [shape.name, ...shape.aliases] : [];
}

function structOf(variant: Shape): StructShape | undefined {
  const struct = structIn(asStored(variant));
  return struct?.form === "wrapper" ? undefined : struct;
}

const isAnonymous = (variant: Shape): boolean => namesOf(variant).length === 0;
const hasEnumTag = (variant: Shape): boolean =>
  tagsOf(variant).size > 0 &&
  (structOf(variant) as StructShape).fields.some(({ shape }) => shape.kind === "enum" && shape.names.length === 1);

const REMOVED = "Add it back to the union to read this value, or convert it with .migrate(OldType, convert).";
const UNCLEAR =
  "Several variants could be the same one. Give each a tag, or convert it with .migrate(OldType, convert).";
export const NO_CONSTANTS =
  "The data does not hold the constants that tell the variants apart, and they have changed. Read it with the old schema, and write it again.";

/** Finds today's variant for each stored one: by class or tag where it has one, and else by structure. */
export class VariantMatching {
  private readonly wanted: readonly Shape[];
  private readonly byName: Map<string, number[]>;
  private readonly byTag: Map<string, number[]>;
  private readonly storedByTag: Map<string, number[]>;
  /** For each stored variant, the one of today's that is stored alike; -1 if there is none, and NaN if it is unclear. */
  private readonly twins: number[];
  /** Today's variants that no stored one is the twin of. */
  private readonly changed: number[];

  constructor(
    private readonly stored: readonly Shape[],
    private readonly union: UnionShape,
    private readonly fits: (stored: Shape, wanted: Shape) => boolean,
  ) {
    const wanted = (this.wanted = union.variants);
    this.byName = groupBy(wanted.length, (index) => namesOf(wanted[index]));
    this.byTag = groupBy(wanted.length, (index) => tagsOf(wanted[index]).values());
    this.storedByTag = groupBy(stored.length, (index) => [...tagsOf(stored[index])].map(String));
    const unchanged =
      stored.length === wanted.length && stored.every((variant, index) => storedAlike(variant, wanted[index]));
    this.twins = unchanged ? [...stored.keys()] : this.findTwins();
    const taken = new Set(this.twins);
    this.changed = [...wanted.keys()].filter((index) => !taken.has(index));
  }

  /** The index of today's variant. It throws if there is none, or if it cannot be told which. */
  match(index: number): number {
    const variant = this.stored[index];
    const twin = this.twins[index];
    if (twin >= 0) return twin;
    if (Number.isNaN(twin)) throw mismatch(variant, this.union, this.hidesItsTag(variant) ? NO_CONSTANTS : UNCLEAR);
    const identified = isAnonymous(variant) ? this.withSameTag(variant) : this.ofSameClass(variant);
    const found = identified.length === 1 ? identified : this.byStructure(index, identified);
    if (found.length !== 1) throw mismatch(variant, this.union, found.length === 0 ? REMOVED : UNCLEAR);
    const [struct, named] = [structOf(variant), structOf(this.wanted[found[0]])];
    if (struct && named) refuseSwappedName(struct, named, () => this.wanted);
    return found[0];
  }

  hasTwin(index: number): boolean {
    return this.twins[index] >= 0;
  }

  private hidesItsTag(variant: Shape): boolean {
    return (
      isAnonymous(variant) && tagsOf(variant).size === 0 && unitsIn(variant).some((unit) => !storableConstant(unit))
    );
  }

  private findTwins(): number[] {
    const { stored, wanted } = this;
    const [before, now] = [stored, wanted].map((side) => groupBy(side.length, (index) => [sketchOf(side[index])]));
    const twins = stored.map(() => -1);
    const pair = (olds: number[], news: number[]): void =>
      olds.forEach((old, place) => (twins[old] = olds.length === news.length ? news[place] : NaN));
    const hidden = [...stored.keys()].filter((index) => this.hidesItsTag(stored[index]));
    for (const [sketch, olds] of before) {
      for (const old of olds) {
        const alike =
          (side: readonly Shape[]) =>
          (index: number): boolean =>
            storedAlike(stored[old], side[index]);
        const news = twins[old] === -1 ? (now.get(sketch) ?? []).filter(alike(wanted)) : [];
        // Variants that look the same differ in their conversions, and only their order tells which is which.
        if (news.length > 0) pair(olds.filter(alike(stored)), news);
      }
    }
    if (hidden.length === 0) return twins;
    const knownTags = new Set(stored.flatMap((variant) => [...tagsOf(variant).values()]));
    const rivals = [...wanted.keys()].filter((index) => {
      const variant = wanted[index];
      const isKnown =
        hasEnumTag(variant) ||
        [...tagsOf(variant).values()].some((tag) => knownTags.has(tag)) ||
        (twins.includes(index) && unitsIn(variant).every(storableConstant));
      return isAnonymous(variant) && !isKnown && unitsIn(variant).length > 0;
    });
    const unchanged = (old: number, place: number): boolean =>
      storedAlike(stored[old], wanted[rivals[place]], { classesByName: true });
    const inPlace = hidden.length === rivals.length && hidden.every(unchanged);
    // One variant with constants cannot be taken for another.
    if (inPlace || hidden.length > 1 || rivals.length > 1) pair(hidden, inPlace ? rivals : []);
    return twins;
  }

  private ofSameClass(variant: Shape): number[] {
    const [name] = namesOf(variant);
    const lineage = [name, ...(structOf(variant)?.supertypes ?? [])];
    for (const each of lineage) {
      const found = (this.byName.get(each) ?? []).filter(
        (index) => each === name || asStored(this.wanted[index]).kind === "typed",
      );
      const current = found.filter((index) => namesOf(this.wanted[index])[0] === each);
      if (found.length > 0) return current.length > 0 ? current : found;
    }
    return [];
  }

  private withSameTag(variant: Shape): number[] {
    const groups = [...tagsOf(variant).values()]
      .map((tag) => this.byTag.get(tag) ?? [])
      .filter((group) => group.length > 0);
    const [rarest = []] = groups.sort((a, b) => a.length - b.length);
    return rarest.filter((index) => this.keepsIdentity(variant, this.wanted[index]));
  }

  /** Whether the candidate has enough of the variant's tags to tell its values from those of the other variants. */
  private keepsIdentity(variant: Shape, candidate: Shape): boolean {
    const tags = tagsOf(variant);
    const kept = sharedTags(variant, candidate);
    const isUnique = (name: string): boolean => this.storedByTag.get(String([name, tags.get(name)]))?.length === 1;
    return kept !== undefined && (kept.length === tags.size || kept.some(isUnique));
  }

  private byStructure(index: number, identified: number[]): number[] {
    const variant = this.stored[index];
    const struct = structOf(variant);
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
  private couldBecome(index: number, struct: StructShape, candidate: Shape): boolean {
    const wanted = structOf(candidate);
    if (!wanted || candidate.migrations) return true;
    const shared = (from: StructShape): number => matchFields(from, wanted).filter((target) => target >= 0).length;
    const targets = matchFields(struct, wanted);
    if (!hasInitialisers(wanted) && !addedFields(wanted, targets).every(canBeAdded)) return false;
    if (!this.keepsIdentity(struct, wanted)) return false;
    if (!targets.includes(-1)) return true;
    const own = shared(struct);
    const isBetterClaim = (other: Shape, place: number): boolean => {
      const theirs = place !== index && !this.hasTwin(place) && structOf(other);
      return theirs ? shared(theirs) > own : false;
    };
    return own > 0 && struct.name === undefined && !this.stored.some(isBetterClaim);
  }
}
