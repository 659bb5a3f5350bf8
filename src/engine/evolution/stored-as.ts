import { childrenOf, reachedFrom, typesWithin, type Visible, wireOf } from "../shape/children";
import type { Declared, DeclaredStruct } from "../shape/declared";
import type { Shape } from "../shape/plan";
import type { Stored } from "../shape/stored";
import { storedAlike, storedTraits } from "../shape/stored-key";
import { belongsTo, classNameOf, isNamed, ownerOf, structIn, variantsOf } from "../shape/struct";
import type { FieldWire, StructWire } from "../shape/wire";
import { cached, sameItems } from "../../base/support/collections";
import { TYPE_KEY } from "../../base/support/objects";

// Rules 1 and 2 of "Which migration runs" in the manual: whether data is stored as today's type, or as an old one.

export interface StoredAsOptions {
  /** The stored classes that may stand in polymorphic fields. */
  readonly declared: readonly Shape[];
  /** The form in which the format holds a declared type. A log has fewer kinds than a stream. */
  readonly written?: (type: Declared) => Declared;
  /** The classes that evolve by themselves, and so count by their names alone. */
  readonly byName?: ReadonlySet<unknown>;
  /** Whether constants and variants may stand in another order. */
  readonly anyOrder?: boolean;
}

function classNamed(type: Declared, name: string | undefined): DeclaredStruct | undefined {
  if (type.kind === "polymorphic") return name === undefined ? type.base : type.variantNamed(name, []);
  if (type.kind === "union") return type.variants.map((variant) => classNamed(variant, name)).find(Boolean);
  return type.kind === "struct" && isNamed(type, name) ? type : undefined;
}

const fieldsOf = (struct: StructWire<FieldWire<Shape>>): FieldWire<Shape>[] =>
  struct.fields.filter(({ name }) => name !== TYPE_KEY);

/**
 * Like `storedAlike`, with two differences. A struct may stand for a class, since that is how an old class is
 * described. And each stored subclass must be one that the type knows.
 */
export function isStoredAs(
  root: Shape,
  rootType: Declared,
  { declared, written = (type) => type, byName, anyOrder }: StoredAsOptions,
): boolean {
  const assumed = new Map<Shape, Set<Declared>>();

  function matches(given: Shape, type: Declared, isRoot = false): boolean {
    const stored = wireOf(given);
    const partners = cached(assumed, stored, () => new Set<Declared>());
    // A pair that is met inside itself is taken to match, which ends cycles. The root is judged by stricter terms.
    if (partners.has(type)) return true;
    if (!isRoot) partners.add(type);
    const isMatch =
      matchesItself(stored, wireOf(written(type)), isRoot) ||
      (byName !== undefined && !isRoot && (type.migrations ?? []).some(({ from }) => matches(stored, from())));
    if (!isMatch) partners.delete(type);
    return isMatch;
  }

  function matchesItself(stored: Visible, type: Visible<Declared>, isRoot: boolean): boolean {
    if (stored.kind === "polymorphic") {
      const members = declared.filter((each) => belongsTo(each, stored.name));
      if (members.length === 0) return type.kind === "polymorphic" && isNamed(type, stored.name);
      return members.every((member) =>
        [classNamed(type, classNameOf(member))].every((found) => found && matches(member, found)),
      );
    }
    if (stored.kind === "struct") {
      const struct =
        type.kind !== "polymorphic" ? type : (classNamed(type, stored.name) ?? (isRoot ? type.base : undefined));
      if (struct?.kind !== "struct") return false;
      if (!isRoot && stored.name !== undefined && struct.name !== undefined) {
        if (!isNamed(struct, stored.name)) return false;
        if (byName?.has(struct.owner)) return true;
      }
      const [ours, theirs] = [fieldsOf(stored), fieldsOf(struct)];
      const typeByName = new Map(theirs.map(({ name, shape }) => [name, shape as Declared]));
      return (
        stored.form === struct.form &&
        ours.length === theirs.length &&
        ours.every(({ name, shape }) => typeByName.has(name) && matches(shape, typeByName.get(name) as Declared))
      );
    }
    if (anyOrder && stored.kind === "enum" && type.kind === "enum")
      return sameItems([...stored.names].sort(), [...type.names].sort());
    const detail = stored.kind === "constant" && !stored.isStored ? "version 1" : "version 2";
    const theirs = childrenOf(type);
    return (
      sameItems(storedTraits(stored, detail), storedTraits(type, detail)) &&
      childrenOf(stored).every((child, index) =>
        anyOrder && stored.kind === "union" && !stored.labels
          ? theirs.some((variant) => matches(child, variant))
          : matches(child, theirs[index]),
      )
    );
  }

  return matches(root, rootType, true);
}

/** The type among today's and the old ones that the data is stored as. The closest kind of match decides. */
export function storedAsWhich(
  stored: Stored,
  today: Declared | undefined,
  olds: readonly Declared[],
  options: StoredAsOptions,
): Declared | undefined {
  const types = today ? [today, ...olds] : olds;
  const matching = types.filter((type) => isStoredAs(stored, type, options));
  const exact = matching.find((type) => storedAlike(stored, (stored.kind === "struct" && structIn(type)) || type));
  if (matching.length > 0) return exact ?? matching[0];
  const byName = new Set((today ? typesWithin(today) : []).map(ownerOf).filter(Boolean));
  // An old type may have migrations of its own, and it takes what is stored as their old types too.
  const withOldTypes = (type: Declared): Declared[] =>
    reachedFrom(type, (each) => (type === today ? [] : (each.migrations ?? []).map(({ from }) => from())));
  const isLike = (form: Declared): boolean => isStoredAs(stored, form, { ...options, byName, anyOrder: true });
  return types.find((type) => withOldTypes(type).some(isLike));
}

/** Whether the migration can never run, because the data of its old type is stored like today's. */
export function neverRuns(today: Declared, old: Declared): boolean {
  const declared = typesWithin(old).filter((type) => type.kind === "struct" && type.name !== undefined);

  const body = old.kind === "polymorphic" && old.base && variantsOf(old).length === 1 ? old.base : old;
  return isStoredAs(body, today, { declared });
}

/** Whether all that tells the two types apart is the code of an adapter. */
export function differsInAdapters(today: Declared, old: Declared): boolean {
  const codecsIn = (type: Declared): object[] =>
    reachedFrom(type).flatMap((each) => (each.kind === "adapter" ? [each.codec] : []));
  const ours = codecsIn(today);
  return ours.length > 0 && codecsIn(old).some((codec) => !ours.includes(codec)) && neverRuns(today, old);
}
