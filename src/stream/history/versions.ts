import { SchemaError } from "../../errors/errors";
import { show } from "../../errors/show";
import type { Shape } from "../../shape/shape";
import { isPlainObject } from "../../shape/values";
import { exactDescriptor, subtypesOf } from "./descriptors";
import { fingerprintText } from "./fingerprint";

/** One version of one type in the JSON of a history. Its key is the type's name and the version's fingerprint. */
export interface RecordedVersion {
  /** It was given to `record`, and not only reached from a type that was. */
  readonly root?: boolean;
  /** For people: its fields or variants. */
  readonly schema: readonly string[];
  /** The keys of the classes that may stand in its polymorphic fields. */
  readonly subtypes?: readonly string[];
  /** For the library: the same, in hex. */
  readonly descriptor: string;
  /** The findings that `fatewire lock --accept` has accepted for data of this version. */
  readonly accepted?: readonly string[];
}

/** What `JSON.stringify` makes of a `SchemaHistory`. */
export type SchemaHistoryJson = Readonly<Record<string, RecordedVersion | number>>;

export const FORMAT_KEY = "fatewire";
export const FORMAT = 1;
/** The name of a type that is not a class, unless it was recorded under one. */
export const NAMELESS = "value";

export interface Version {
  readonly name: string;
  readonly fingerprint: string;
  readonly descriptor: string;
  readonly schema: readonly string[];
  /** Their fingerprints. In a message they have the ids from 1 on. */
  readonly subtypes: readonly string[];
  root: boolean;
  readonly accepted: Set<string>;
}

export const keyOfVersion = ({ name, fingerprint }: Version): string => `${name} ${fingerprint}`;

const fingerprintFrom = (descriptors: readonly string[]): string => fingerprintText(descriptors.join());

/** The fingerprint covers the subclasses too, because a message numbers them without naming them. */
export function fingerprintOfType(shape: Shape): string {
  return fingerprintFrom([shape, ...subtypesOf(shape)].map(exactDescriptor));
}

function parseVersion(key: string, recorded: unknown): Version {
  const { root, schema, subtypes = [], descriptor, accepted = [] } = Object(recorded) as RecordedVersion;
  const isTexts = (list: unknown): boolean => Array.isArray(list) && list.every((item) => typeof item === "string");
  if (!/ [\da-f]{16}$/.test(key) || typeof descriptor !== "string" || ![schema, subtypes, accepted].every(isTexts)) {
    throw new SchemaError(
      `The history's entry ${show(key)} is not a version of a type. Restore the file from version control.`,
    );
  }
  return {
    name: key.slice(0, -17),
    fingerprint: key.slice(-16),
    descriptor,
    schema,
    subtypes: subtypes.map((each) => each.slice(-16)),
    root: root === true,
    accepted: new Set(accepted),
  };
}

/** The versions in a history's JSON, by their fingerprints. */
export function parseVersions(json: unknown): Map<string, Version> {
  if (!isPlainObject(json) || (json[FORMAT_KEY] !== FORMAT && Object.keys(json).length > 0)) {
    throw new SchemaError(
      `This is not a schema history, or it needs a newer Fatewire: "${FORMAT_KEY}": ${FORMAT} is missing.`,
    );
  }
  const versions = new Map<string, Version>();
  for (const [key, recorded] of Object.entries(json)) {
    if (key !== FORMAT_KEY) versions.set(key.slice(-16), parseVersion(key, recorded));
  }
  for (const version of versions.values()) {
    const descriptors = [version.descriptor, ...version.subtypes.map((each) => versions.get(each)?.descriptor ?? "")];
    if (fingerprintFrom(descriptors) === version.fingerprint) continue;
    throw new SchemaError(
      `The history's entry ${show(keyOfVersion(version))} does not match its fingerprint: it was edited, or one of its subtypes is missing. When merging, keep the entries of both sides.`,
    );
  }
  return versions;
}

export function jsonOf(versions: ReadonlyMap<string, Version>): SchemaHistoryJson {
  const entries = [...versions.values()].map((version): [string, RecordedVersion] => {
    const { root, schema, subtypes, descriptor, accepted } = version;
    return [
      keyOfVersion(version),
      {
        ...(root && { root }),
        schema: [...schema],
        ...(subtypes.length > 0 && { subtypes: subtypes.map((each) => keyOfVersion(versions.get(each) as Version)) }),
        descriptor,
        ...(accepted.size > 0 && { accepted: [...accepted].sort() }),
      },
    ];
  });
  return { [FORMAT_KEY]: FORMAT, ...Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1))) };
}
