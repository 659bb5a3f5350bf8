import type { Step } from "../../base/errors/path";
import { sameItems } from "../../base/support/collections";
import { TYPE_KEY } from "../../base/support/objects";
import { childrenOf, reachedFrom, typesWithin, type Visible, wireOf } from "../shape/children";
import { agreeThroughout, childPairs } from "../shape/compare";
import type { Declared, DeclaredStruct } from "../shape/declared";
import type { Shape } from "../shape/plan";
import { formsIn, type Stored } from "../shape/stored";
import { storedAlike, storedTraits } from "../shape/stored-key";
import { belongsTo, classNameOf, isNamed, ownerOf, structIn, variantsOf } from "../shape/struct";
import type { FieldWire, StructWire } from "../shape/wire";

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
  /** Whether only the root's own fields count, so that any object inside it matches any other. */
  readonly ownFieldsOnly?: boolean;
}

function classNamed(type: Declared, name: string | undefined): DeclaredStruct | undefined {
  if (type.kind === "polymorphic") return name === undefined ? type.base : type.variantNamed(name, []);
  if (type.kind === "union") return type.variants.map((variant) => classNamed(variant, name)).find(Boolean);
  return type.kind === "struct" && isNamed(type, name) ? type : undefined;
}

const fieldsOf = (struct: StructWire<FieldWire<Shape>>): FieldWire<Shape>[] =>
  struct.fields.filter(({ name }) => name !== TYPE_KEY);

const hasFields = (type: Visible): boolean =>
  type.kind === "struct" || type.kind === "polymorphic" || (type.kind === "union" && type.labels !== undefined);

type Match = [stored: Shape, type: Declared, step?: Step];
type Agrees = (match: Match) => boolean;

const allFound = (matches: [Shape, Shape | undefined][]): Match[] | false =>
  matches.every(([, type]) => type) && (matches as Match[]);

/**
 * Like `storedAlike`, with two differences. A struct may stand for a class, since that is how an old class is
 * described. And each stored subclass must be one that the type knows.
 */
export function isStoredAs(
  root: Shape,
  rootType: Declared,
  { declared, written = (type) => type, byName, anyOrder, ownFieldsOnly }: StoredAsOptions,
): boolean {
  function inside(stored: Visible, type: Visible<Declared>, isRoot: boolean, agrees: Agrees): Match[] | false {
    const forms = formsIn(stored as Stored);
    if (forms) return forms.map((form) => [form, type]);
    if (ownFieldsOnly && !isRoot && hasFields(stored)) return hasFields(type) && [];
    if (stored.kind === "polymorphic") {
      const members = declared.filter((each) => belongsTo(each, stored.name));
      if (members.length === 0) return type.kind === "polymorphic" && isNamed(type, stored.name) && [];
      return allFound(members.map((member) => [member, classNamed(type, classNameOf(member))]));
    }
    if (stored.kind === "struct") {
      const struct =
        type.kind !== "polymorphic" ? type : (classNamed(type, stored.name) ?? (isRoot ? type.base : undefined));
      if (struct?.kind !== "struct") return false;
      if (!isRoot && stored.name !== undefined && struct.name !== undefined) {
        if (!isNamed(struct, stored.name)) return false;
        if (byName?.has(struct.owner)) return [];
      }
      const [ours, theirs] = [fieldsOf(stored), new Map(fieldsOf(struct).map(({ name, shape }) => [name, shape]))];
      const isAsWide = stored.form === struct.form && ours.length === theirs.size;
      return isAsWide && allFound(ours.map(({ name, shape }) => [shape, theirs.get(name)]));
    }
    if (anyOrder && stored.kind === "enum" && type.kind === "enum")
      return sameItems([...stored.names].sort(), [...type.names].sort()) && [];
    const detail = stored.kind === "constant" && !stored.isStored ? "version 1" : "version 2";
    if (!sameItems(storedTraits(stored, detail), storedTraits(type, detail))) return false;
    if (!anyOrder || stored.kind !== "union" || stored.labels) return childPairs(stored, type);
    return childrenOf(stored).every((child) => childrenOf(type).some((variant) => agrees([child, variant]))) && [];
  }

  const start: Match = [root, rootType];
  const compare = (match: Match, agrees: Agrees): Match[] | false => {
    const [stored, type] = match;
    const inner = inside(wireOf(stored), wireOf(written(type)), match === start, agrees);
    if (!byName || match === start || !type.migrations) return inner;
    return ((inner && inner.every(agrees)) || type.migrations.some(({ from }) => agrees([stored, from()]))) && [];
  };
  // The root is judged by stricter terms, so its pair is judged anew where it is met again.
  return agreeThroughout(start, compare, (match) => (match === start ? undefined : [wireOf(match[0]), match[1]]));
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
