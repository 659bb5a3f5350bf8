import { typesWithin } from "../../engine/shape/children";
import type { Declared, DeclaredStruct } from "../../engine/shape/declared";
import type { Shape } from "../../engine/shape/plan";
import type { Stored } from "../../engine/shape/stored";
import { storedKey } from "../../engine/shape/stored-key";
import { classNameOf, variantsOf } from "../../engine/shape/struct";
import { cached, sameItems } from "../../base/support/collections";
import { hexDescriptor, linesOf, subtypesOf, typeOfDescriptor } from "./descriptors";
import { addVersion, fingerprintFrom, fingerprintInKey, keyOfVersion, NAMELESS, type Version } from "./file";
import { keywordListsOf, keywordNotesOf } from "./keyword-notes";
import { readerFactsOf } from "./reader-facts";

/** A type of today's, under the name that its versions are recorded with. */
export interface NamedType {
  readonly name: string;
  readonly shape: Declared;
  /** A class is recorded under its own name in any case. This says that `name` is only a place in a list. */
  readonly isListed?: boolean;
}

/** The entries of a history. It finds a recorded type by its structure, and so keeps the fingerprint that it has. */
export class Versions {
  private readonly byFingerprint = new Map<string, Version>();
  private readonly storedTypes = new Map<string, Stored>();
  /** The recorded descriptors of each structure. It is made on first use, which a program that only reads never needs. */
  private byStructure: Map<string, Set<string>> | undefined;

  constructor(readonly entries: Map<string, Version>) {
    for (const version of entries.values()) this.index(version);
  }

  withFingerprint(fingerprint: string): Version | undefined {
    return this.byFingerprint.get(fingerprint);
  }

  storedType({ descriptor }: Pick<Version, "descriptor">): Stored {
    return cached(this.storedTypes, descriptor, () => typeOfDescriptor(descriptor));
  }

  /** The version itself, then the classes that may stand in its polymorphic fields. */
  withSubtypes(version: Version): Version[] {
    return [
      version,
      ...version.subtypes.map(
        (key) => this.entries.get(key) ?? (this.byFingerprint.get(fingerprintInKey(key)) as Version),
      ),
    ];
  }

  /** Whether the version has this structure. Its subclasses may differ. */
  describes(version: Version, shape: Shape): boolean {
    return storedKey(this.storedType(version), "history") === storedKey(shape, "history");
  }

  /** The recorded version to write a type with, if there is one. */
  find(type: Declared): Version | undefined {
    const descriptors = this.recordedDescriptors(type);
    // A program may have loaded more or fewer subclasses than were recorded. Any version of the same fields will do then.
    const alike = (): Version[] =>
      [...this.byFingerprint.values()]
        .filter(({ descriptor }) => descriptors.has(descriptor))
        .sort((a, b) => b.subtypes.length - a.subtypes.length || (a.fingerprint < b.fingerprint ? -1 : 1));
    return this.byFingerprint.get(this.identify(type).fingerprint) ?? alike()[0];
  }

  /** Adds today's version of each type, and of every class that they reach. */
  record(types: readonly NamedType[]): void {
    for (const { name, shape, root } of entriesFor(types)) {
      const { descriptor, fingerprint, subtypes } = this.identify(shape);
      const keys = subtypes.map((subtype) =>
        keyOfVersion({ name: subtype.name as string, fingerprint: this.identify(subtype).fingerprint }),
      );
      const stored = this.storedType({ descriptor });
      this.index(
        addVersion(this.entries, {
          name,
          fingerprint,
          descriptor,
          schema: linesOf(shape),
          subtypes: keys,
          root,
          reader: readerFactsOf(stored, shape),
          keywords: keywordListsOf(stored, shape),
          accepted: new Set(),
        }),
      );
    }
  }

  /**
   * Whether recording would add something that matters. After a merge, the subclasses of one type may be spread over
   * two versions, which is enough. `byName` asks for an entry under each name too.
   */
  lacks(types: readonly NamedType[], byName: boolean): boolean {
    return entriesFor(types).some(({ name, shape, root }) => {
      if (!byName && shape.kind === "polymorphic") return false;
      const descriptors = this.recordedDescriptors(shape);
      const own = [...this.entries.values()].filter(
        (each) => descriptors.has(each.descriptor) && (!byName || each.name === name),
      );
      const covered = new Set(
        own.flatMap((each) => this.withSubtypes(each)).map((each) => storedKey(this.storedType(each), "history")),
      );
      if (
        !own.some((each) => each.root || !root) ||
        subtypesOf(shape).some((subtype) => !covered.has(storedKey(subtype, "history")))
      )
        return true;
      const isAsAble = (version: Version): boolean => {
        const today = version.reader.length > 0 ? readerFactsOf(this.storedType(version), shape) : [];
        return version.reader.every((fact) => today.includes(fact));
      };
      const hasKeywords = (version: Version): boolean => {
        const today = keywordNotesOf(this.storedType(version), shape);
        return version.keywords.some((notes) => sameItems(notes, today));
      };
      return !own.some(isAsAble) || !own.some(hasKeywords);
    });
  }

  /** Whether a recorded version of today's has enums whose values are not noted, as releases before 1.4 left them. */
  lacksValues(types: readonly NamedType[]): boolean {
    return entriesFor(types).some(({ name, shape }) => {
      const version = this.entries.get(keyOfVersion({ name, fingerprint: this.identify(shape).fingerprint }));
      const [, withValues] = version ? keywordListsOf(this.storedType(version), shape) : [];
      return withValues && !version?.keywords.some((notes) => sameItems(notes, withValues));
    });
  }

  private index(version: Version): void {
    if (!this.byFingerprint.has(version.fingerprint)) this.byFingerprint.set(version.fingerprint, version);
    if (this.byStructure)
      cached(this.byStructure, storedKey(this.storedType(version), "history"), () => new Set()).add(version.descriptor);
  }

  private recordedDescriptors(type: Declared): ReadonlySet<string> {
    if (!this.byStructure) {
      this.byStructure = new Map();
      for (const version of this.entries.values()) this.index(version);
    }
    return this.byStructure.get(storedKey(type, "history")) ?? new Set();
  }

  /** One structure has several descriptors, depending on which of its parts are one object. A recorded one is preferred. */
  private descriptorFor(type: Declared): string {
    const [own, recorded] = [hexDescriptor(type), this.recordedDescriptors(type)];
    return recorded.has(own) ? own : ([...recorded].sort()[0] ?? own);
  }

  private identify(type: Declared): { descriptor: string; fingerprint: string; subtypes: DeclaredStruct[] } {
    const descriptor = this.descriptorFor(type);
    const byDescriptor = new Map(subtypesOf(type).map((subtype) => [this.descriptorFor(subtype), subtype]));
    byDescriptor.delete(descriptor);
    const others = [...byDescriptor.keys()].sort();
    return {
      descriptor,
      fingerprint: fingerprintFrom([descriptor, ...others]),
      subtypes: others.map((each) => byDescriptor.get(each) as DeclaredStruct),
    };
  }
}

/** The entries that recording makes: one for each type under its name, and one for each class that it reaches. */
function entriesFor(types: readonly NamedType[]): (NamedType & { root: boolean })[] {
  const roots = types.flatMap(({ name, shape, isListed }) => {
    const className = classNameOf(shape);
    if (className === undefined) return [{ name, shape }];
    // A message names the class of its value itself, so each subclass is a root too.
    const classes = shape.kind === "polymorphic" ? variantsOf(shape) : [shape as DeclaredStruct];
    const own = { name: name === NAMELESS || isListed ? className : name, shape };
    return [...classes.map((each) => ({ name: each.name as string, shape: each })), own];
  });
  const reached = new Set(types.flatMap(({ shape }) => typesWithin(shape)));
  return [
    ...roots.map((each) => ({ ...each, root: true })),
    ...[...reached].flatMap((shape) =>
      shape.kind === "struct" && shape.name !== undefined ? { name: shape.name, shape, root: false } : [],
    ),
    // No data is stored as an abstract class.
  ].filter(({ shape }) => shape.kind !== "struct" || !shape.abstract);
}
