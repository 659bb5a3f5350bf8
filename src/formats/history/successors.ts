import { childrenOf, reachedFrom, typesWithin, wireOf } from "../../engine/shape/children";
import type { DeclaredField, Family } from "../../engine/shape/declared";
import { rootName } from "../../engine/shape/describe";
import type { Shape } from "../../engine/shape/plan";
import type { Stored } from "../../engine/shape/stored";
import { classNameOf, isNamed, structIn } from "../../engine/shape/struct";
import { inOrder, NAMELESS, type Version } from "./file";
import type { NamedType, Versions } from "./versions";

/** The names in a type, by which two versions of it can be known for relatives. */
function wordsIn(root: Shape): Set<string> {
  const start = (root.kind === "polymorphic" && (root as Family).base) || root;
  const parts = reachedFrom<Shape>(start, (shape) => (shape.kind === "struct" ? [] : childrenOf(shape)));
  return new Set(
    parts.flatMap((shape) => {
      const fields: readonly Pick<DeclaredField, "name" | "aliases">[] = shape.kind === "struct" ? shape.fields : [];
      return [
        ...(shape.kind === "enum" ? shape.names : []),
        ...fields.flatMap(({ name, aliases = [] }) => [name, ...aliases]),
        ...[classNameOf(shape) ?? []].flat(),
      ];
    }),
  );
}

function sharesWords(a: Shape, b: Shape): boolean {
  const theirs = wordsIn(b);
  return [...wordsIn(a)].some((word) => theirs.has(word));
}

const isClass = (shape: Shape): boolean => classNameOf(shape) !== undefined;

/** Finds the types of today's that have to read the data of each recorded version. */
export class Successors {
  private readonly all: Version[];
  private readonly classes: NamedType[];

  constructor(
    private readonly versions: Versions,
    private readonly today: readonly NamedType[],
    /** Today's types are all that the program has, so a recorded one that is missing has been removed. */
    private readonly isComplete: boolean,
  ) {
    this.all = inOrder(versions.entries);
    const reached = new Set(today.flatMap(({ shape }) => typesWithin(shape)));
    this.classes = [...reached].flatMap((shape) =>
      shape.kind === "struct" && shape.name !== undefined ? { name: shape.name, shape } : [],
    );
  }

  /** An empty list means that the version needs no check here, and `undefined` that its type is gone. */
  of(version: Version): readonly NamedType[] | undefined {
    const stored = this.versions.storedType(version);
    const found = isClass(stored) ? this.ofClass(version, stored) : this.ofNameless(version, stored);
    if (found.length > 0 || !version.root) return found;
    const mayBeRenamed = (type: NamedType): boolean =>
      isClass(type.shape) && !this.isRecorded(rootName(type.shape)) && sharesWords(stored, type.shape);
    return this.isComplete || (isClass(stored) && this.today.some(mayBeRenamed)) ? undefined : [];
  }

  private isRecorded(name: string): boolean {
    return this.all.some((version) => version.name === name);
  }

  private exportsNamed({ name, root }: Version): NamedType[] {
    return root && name !== NAMELESS ? this.today.filter((type) => type.name === name) : [];
  }

  private ofClass(version: Version, stored: Stored): readonly NamedType[] {
    const name = classNameOf(stored) as string;
    const isSelf = ({ shape }: NamedType): boolean => isNamed(wireOf(shape), name);
    const isBase = ({ shape }: NamedType): boolean =>
      wireOf(shape).kind === "polymorphic" &&
      stored.kind === "struct" &&
      stored.supertypes.some((each) => isNamed(wireOf(shape), each));
    // Of two classes with one name, the one that is unchanged is the one that was recorded.
    const isUnchanged = ({ shape }: NamedType): boolean =>
      this.versions.describes(version, (stored.kind === "struct" && structIn(shape)) || shape);
    const namesakes = this.classes.filter(isSelf);
    const [byClass = []] = [
      version.root ? [] : namesakes.filter(isUnchanged),
      this.today.filter(isSelf),
      this.today.filter(isBase),
      namesakes,
    ].filter((types) => types.length > 0);
    // The entry of a class has the name of that class, which an unrelated export may have too.
    const isElsewhere = (other: Version): boolean =>
      other.name === name
        ? !isClass(this.versions.storedType(other))
        : other.fingerprint === version.fingerprint && this.exportsNamed(other).length > 0;
    const byExport =
      version.name === name && byClass.length > 0 && this.all.some(isElsewhere) ? [] : this.exportsNamed(version);
    if (byExport.length > 0) return byExport;
    const isTaken = version.name === name && this.all.some((other) => other.name !== name && isElsewhere(other));
    return (
      byClass.some(isUnchanged)
        ? byClass.filter(isUnchanged)
        : isTaken && byClass.length > 1
          ? this.exportsOfTwins(version)
          : byClass
    ).slice(0, 1);
  }

  private exportsOfTwins({ fingerprint }: Version): NamedType[] {
    return this.all.filter((other) => other.fingerprint === fingerprint).flatMap((other) => this.exportsNamed(other));
  }

  private ofNameless(version: Version, stored: Stored): readonly NamedType[] {
    const named = this.exportsNamed(version);
    if (named.length > 0) return named;
    const isUnchanged =
      (each: Version) =>
      (type: NamedType): boolean =>
        this.versions.describes(each, type.shape);
    if (version.name !== NAMELESS) {
      // A renamed export is known by a version that it shares with its old name.
      const line = this.all.filter(({ name }) => name === version.name);
      const renamed = [
        ...line.flatMap((each) => this.today.filter(isUnchanged(each))),
        ...line.flatMap((each) => this.exportsOfTwins(each)),
      ];
      const isNew = renamed.filter(({ name }) => !this.isRecorded(name));
      if (renamed.length > 0 || this.isComplete) return (isNew.length > 0 ? isNew : renamed).slice(0, 1);
    }
    const same = this.today.filter(isUnchanged(version));
    if (same.length > 0) return same;
    // With no name to go by, it is held against the types that have the most names in common, or else against a new one.
    const candidates = this.today.filter(({ shape }) => !isClass(shape) || !this.isRecorded(rootName(shape)));
    const related = candidates.filter(({ shape }) => sharesWords(stored, shape));
    if (related.length > 0)
      return related.filter((type) => !related.some((other) => sharesMore(stored, other.shape, type.shape)));
    const isNew = (type: NamedType): boolean =>
      this.all.every((each) => !isUnchanged(each)(type) && !sharesWords(this.versions.storedType(each), type.shape));
    return candidates.filter((type) => !isClass(type.shape) && isNew(type)).slice(0, 1);
  }
}

/** Whether the first type has all the names of the stored one that the second has, and more. */
function sharesMore(stored: Stored, first: Shape, second: Shape): boolean {
  const [ours, theirs] = [first, second].map((shape) =>
    [...wordsIn(stored)].filter((word) => wordsIn(shape).has(word)),
  );
  return ours.length > theirs.length && theirs.every((word) => ours.includes(word));
}
