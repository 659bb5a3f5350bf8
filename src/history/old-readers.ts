import { plainType } from "../codec/plain-type";
import { show } from "../errors/show";
import { audit, type PlacedLoss } from "../evolution/audit";
import { kindOfLoss } from "../evolution/losses";
import type { Resolver } from "../evolution/resolver";
import type { Declared, DeclaredStruct, Family } from "../shape/declared";
import type { Loss } from "../shape/plan";
import type { Stored } from "../shape/stored";
import { belongsTo, classNameOf, isNamed, variantsOf } from "../shape/struct";
import { cached } from "../support/collections";
import { hexDescriptor, subtypesOf, typeOfDescriptor } from "./descriptors";
import { keyOfVersion, type Version } from "./file";
import { isFallbackClass, readerType } from "./reader-facts";
import type { Versions } from "./versions";

/** A recorded version as the type that its program declared, with the subclasses that it knew. */
function readerOf(version: Version, versions: Versions): Declared {
  const all = versions.withSubtypes(version);
  const families = new Map<string, Family>();
  const types = new Map<Version, Declared>();
  const typeOf = (each: Version): Declared =>
    cached(types, each, () => readerType(versions.storedType(each), each.reader, familyNamed));
  const familyNamed = (name: string): Family =>
    cached(families, name, (): Family => {
      const members = all.filter((each) => belongsTo(versions.storedType(each), name));
      const named = (wanted: string): Version | undefined => members.find((each) => isNamed(typeOf(each), wanted));
      const variantNamed = (own: string, supertypes: readonly string[]): DeclaredStruct | undefined => {
        const found = named(own) ?? supertypes.map(named).find((each) => each && isFallbackClass(each.reader));
        return found && (typeOf(found) as DeclaredStruct);
      };
      return { ...(plainType({ kind: "polymorphic", name }) as Family), variantNamed };
    });
  return typeOf(version);
}

const asStored = (type: Declared): Stored => typeOfDescriptor(hexDescriptor(type));

/** What a program with the recorded version would refuse of today's data. Skipping a new field is no fault there. */
export function refusedByOldReader(
  version: Version,
  today: Declared,
  versions: Versions,
  resolver: Resolver,
): PlacedLoss[] {
  const declared = subtypesOf(today).map(asStored);
  const refused = (stored: Stored, reader: Declared): PlacedLoss[] =>
    audit(resolver.resolve(stored, reader), declared).filter((loss) => kindOfLoss(loss) === "unreadable");
  const reader = readerOf(version, versions);
  if (today.kind !== "polymorphic" || reader.kind !== "struct" || !reader.polymorphic)
    return refused(asStored(today), reader);

  // The version is one class of a family. The entry of the family says which others its program knew.
  const variants = variantsOf(today);
  const own = variants
    .filter((variant) => isNamed(variant, reader.name))
    .flatMap((variant) => refused(asStored(variant), reader));
  const recorded = [...versions.entries.values()].map((each) => versions.storedType(each));
  if (recorded.some((each) => each.kind === "polymorphic" && isNamed(today, each.name))) return own;
  // Fatewire 1.1 made no such entries, so there a class is new if it has no entry at all.
  const added = variants.filter((variant) => !recorded.some((each) => isNamed(variant, classNameOf(each))));
  return [
    ...own,
    ...added.flatMap((variant) => refused(asStored(variant), plainType({ kind: "polymorphic", name: today.name }))),
  ];
}

export function oldReaderReason({ cause, subject, field, reason }: Loss, version: Version): string {
  const lacks =
    cause === "unknown variant" || cause === "unknown class" ? `it has no ${subject}, and no fallback.` : undefined;
  const needs = cause === "missing field" ? `it needs the field ${show(field)}, and has no default for it.` : undefined;
  const assumption =
    (lacks ?? needs) && version.reader.length === 0
      ? " Its entry records no fallbacks or defaults, as no entry from Fatewire 1.1 does, so none are assumed."
      : "";
  const problem = lacks ?? needs ?? reason.replace(/\. [A-Z].*/s, ".");
  return `an old reader with the version ${keyOfVersion(version)} would refuse today's data: ${problem}${assumption} Upgrade those programs first.`;
}
