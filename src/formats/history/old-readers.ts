import { classlessType } from "../../engine/shape/classless-type";
import { show } from "../../base/errors/show";
import { audit, type PlacedLoss } from "../../engine/evolution/audit";
import { kindOfLoss } from "../../engine/evolution/losses";
import type { Resolver } from "../../engine/evolution/resolver";
import { reachedFrom, typesWithin } from "../../engine/shape/children";
import type { Declared, DeclaredEnum, DeclaredStruct, Family } from "../../engine/shape/declared";
import type { Loss } from "../../engine/shape/plan";
import type { Stored } from "../../engine/shape/stored";
import { belongsTo, classNameOf, isNamed, variantsOf } from "../../engine/shape/struct";
import { cached } from "../../base/support/collections";
import { hexDescriptor, subtypesOf, typeOfDescriptor } from "./descriptors";
import { keyOfVersion, type Version } from "./file";
import { keywordListsOf, withKeywordNotes } from "./keyword-notes";
import { isFallbackClass, readerType } from "./reader-facts";
import { isAboutValues } from "./stricter";
import type { Versions } from "./versions";

/** A recorded version as the type that its program declared, with the subclasses that it knew. */
function readerOf(version: Version, versions: Versions): Declared {
  const all = versions.withSubtypes(version);
  const families = new Map<string, Family>();
  const types = new Map<Version, Declared>();
  const typeOf = (each: Version): Declared =>
    cached(types, each, () =>
      readerType(withKeywordNotes(versions.storedType(each), each.keywords), each.reader, familyNamed),
    );
  const familyNamed = (name: string): Family =>
    cached(families, name, (): Family => {
      const members = all.filter((each) => belongsTo(versions.storedType(each), name));
      const named = (wanted: string): Version | undefined => members.find((each) => isNamed(typeOf(each), wanted));
      const variantNamed = (own: string, supertypes: readonly string[]): DeclaredStruct | undefined => {
        const found = named(own) ?? supertypes.map(named).find((each) => each && isFallbackClass(each.reader));
        return found && (typeOf(found) as DeclaredStruct);
      };
      return { ...(classlessType({ kind: "polymorphic", name }) as Family), variantNamed };
    });
  return typeOf(version);
}

function asStored(type: Declared): Stored {
  const stored = typeOfDescriptor(hexDescriptor(type));
  return withKeywordNotes(stored, keywordListsOf(stored, type));
}

/** Today's names of the fields, constants and classes that the version has under an earlier name. */
function renamedSince(version: Version, today: Declared, versions: Versions): Set<string | undefined> {
  const namesIn = (part: Stored): readonly (string | undefined)[] =>
    part.kind === "struct"
      ? [part.name, ...part.fields.map(({ name }) => name)]
      : part.kind === "enum"
        ? part.names
        : [];
  const earlier = new Set(
    versions.withSubtypes(version).flatMap((each) => reachedFrom(versions.storedType(each)).flatMap(namesIn)),
  );
  const named = typesWithin(today).flatMap((type): readonly { name?: string; aliases?: readonly string[] }[] => {
    if (type.kind === "struct") return [type, ...type.fields];
    const aliases = type.kind === "enum" ? [...(type.aliases ?? [])] : [];
    return aliases.map(([alias, index]) => ({ name: (type as DeclaredEnum).names[index], aliases: [alias] }));
  });
  return new Set(named.filter(({ aliases }) => aliases?.some((alias) => earlier.has(alias))).map(({ name }) => name));
}

/** Every loss that a program with the recorded version would have on today's data. */
function lossesOf(version: Version, today: Declared, versions: Versions, resolver: Resolver): PlacedLoss[] {
  const declared = subtypesOf(today).map(asStored);
  const lost = (stored: Stored, reader: Declared): PlacedLoss[] => audit(resolver.resolve(stored, reader), declared);
  const reader = readerOf(version, versions);
  if (today.kind !== "polymorphic" || reader.kind !== "struct" || !reader.polymorphic)
    return lost(asStored(today), reader);

  // The version is one class of a family. The entry of the family says which others its program knew.
  const variants = variantsOf(today);
  const own = variants
    .filter((variant) => isNamed(variant, reader.name))
    .flatMap((variant) => lost(asStored(variant), reader));
  const recorded = [...versions.entries.values()].map((each) => versions.storedType(each));
  if (recorded.some((each) => each.kind === "polymorphic" && isNamed(today, each.name))) return own;
  // Fatewire 1.1 made no such entries, so there a class is new if it has no entry at all.
  const added = variants.filter((variant) => !recorded.some((each) => isNamed(variant, classNameOf(each))));
  return [
    ...own,
    ...added.flatMap((variant) => lost(asStored(variant), classlessType({ kind: "polymorphic", name: today.name }))),
  ];
}

/** What a program with a recorded version would make of today's data. */
export interface OldReading {
  /** What it would refuse or get wrong. */
  readonly lost: PlacedLoss[];
  /** For each new thing that it would skip or read as a fallback, whether that is a subclass. */
  readonly unknown: { readonly isSubclass: boolean }[];
}

/**
 * Skipping a new field or falling back for a new constant is no loss, unless it was only renamed: the program would then
 * use a default for the real value.
 */
export function onOldReader(version: Version, today: Declared, versions: Versions, resolver: Resolver): OldReading {
  const renamed = renamedSince(version, today, versions);
  const isLost = (loss: Loss): boolean =>
    kindOfLoss(loss) === "unreadable" || isAboutValues(loss.subject) || renamed.has(loss.field ?? loss.subject);
  const losses = lossesOf(version, today, versions, resolver);
  const subclasses = new Set(subtypesOf(today).map(({ name }) => name));
  return {
    lost: losses.filter(isLost),
    unknown: losses
      .filter((loss) => !isLost(loss))
      .map(({ cause, subject }) => ({ isSubclass: cause === "fallback" && subclasses.has(subject) })),
  };
}

export function oldReaderReason(loss: Loss, version: Version): string {
  const { cause, subject, field, reason } = loss;
  if (isAboutValues(subject))
    return `for an old reader with the version ${keyOfVersion(version)}, ${reason.replace(/\. [A-Z].*/s, ".")} Name each constant as its value, or upgrade those programs first.`;
  if (kindOfLoss(loss) === "dropped")
    return `an old reader with the version ${keyOfVersion(version)} knows ${show(field ?? subject)} only by an earlier name, and would lose it with no error. Keep the stored name, or upgrade those programs first.`;
  const lacks =
    cause === "unknown variant" || cause === "unknown class" ? `it has no ${subject}, and no fallback.` : undefined;
  const needs = cause === "missing field" ? `it needs the field ${show(field)}, and has no default for it.` : undefined;
  const assumption =
    (lacks ?? needs) && version.reader.length === 0
      ? " Its entry records no fallbacks or defaults, so none are assumed."
      : "";
  const problem = lacks ?? needs ?? reason.replace(/\. [A-Z].*/s, ".");
  return `an old reader with the version ${keyOfVersion(version)} would refuse today's data: ${problem}${assumption} Upgrade those programs first.`;
}
