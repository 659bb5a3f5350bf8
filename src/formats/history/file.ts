import { SchemaError } from "../../base/errors/errors";
import { messageOf, show } from "../../base/errors/show";
import { cached } from "../../base/support/collections";
import { isPlainObject } from "../../base/support/objects";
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
  /** The defaults, fallbacks and aliases that every recorded program with this version had. */
  readonly reader?: readonly string[];
  /** The keywords of `refine` that this version has had, with a list for each program that had others. */
  readonly keywords?: readonly (readonly string[])[];
  /** The findings that `fatewire lock --accept` has accepted for data of this version. */
  readonly accepted?: readonly string[];
}

/** What `JSON.stringify` makes of a `SchemaHistory`. */
export type SchemaHistoryJson = Readonly<Record<string, RecordedVersion | number>>;

const FORMAT_KEY = "fatewire";
const FORMAT = 1;

/** The name of a type that is not a class, unless it was recorded under one. */
export const NAMELESS = "value";

/** A version under one name. Types that are stored alike have entries with the same fingerprint. */
export interface Version {
  readonly name: string;
  readonly fingerprint: string;
  readonly descriptor: string;
  readonly schema: readonly string[];
  /** Their keys. In a message they have the ids from 1 on. */
  readonly subtypes: readonly string[];
  root: boolean;
  reader: readonly string[];
  keywords: readonly (readonly string[])[];
  readonly accepted: Set<string>;
}

export const keyOfVersion = ({ name, fingerprint }: Pick<Version, "name" | "fingerprint">): string =>
  `${name} ${fingerprint}`;
export const fingerprintInKey = (key: string): string => key.slice(-16);

/** The fingerprint covers the subclasses too, because a message numbers them without naming them. */
export const fingerprintFrom = (descriptors: readonly string[]): string => fingerprintText(descriptors.join());

/** Adds an entry, or merges it into the one that has its key. */
export function addVersion(versions: Map<string, Version>, version: Version): Version {
  const known = cached(versions, keyOfVersion(version), () => version);
  known.root ||= version.root;
  known.reader = known.reader.filter((fact) => version.reader.includes(fact));
  const lists = new Set([...known.keywords, ...version.keywords].map((notes) => JSON.stringify(notes)));
  known.keywords = [...lists].sort().map((list) => JSON.parse(list) as string[]);
  for (const finding of version.accepted) known.accepted.add(finding);
  return known;
}

function parseVersion(key: string, recorded: unknown): Version {
  const {
    root,
    schema,
    subtypes = [],
    descriptor,
    reader = [],
    keywords = [[]],
    accepted = [],
  } = Object(recorded) as RecordedVersion;
  const isTexts = (list: unknown): boolean => Array.isArray(list) && list.every((item) => typeof item === "string");
  if (
    !/ [\da-f]{16}$/.test(key) ||
    typeof descriptor !== "string" ||
    !Array.isArray(keywords) ||
    ![schema, subtypes, reader, accepted, ...keywords].every(isTexts)
  ) {
    throw new SchemaError(
      `The history's entry ${show(key)} is not a version of a type. Restore the file from version control.`,
    );
  }
  return {
    name: key.slice(0, -17),
    fingerprint: fingerprintInKey(key),
    descriptor,
    schema,
    subtypes,
    root: root === true,
    reader,
    keywords,
    accepted: new Set(accepted),
  };
}

/** A merge may leave two entries with one key, of which `JSON.parse` would keep only the last. So each gets a number. */
function parseText(text: string): unknown {
  if (/^(<{7}|={7}|>{7}|\|{7})/m.test(text)) {
    throw new SchemaError(
      "The history has the conflict markers of a merge conflict (<<<<<<<, ======= and >>>>>>>). Delete those lines, and keep the entries of both sides.",
    );
  }
  const json = text.replace(/^\ufeff/, "");
  try {
    JSON.parse(json);
  } catch (cause) {
    throw new SchemaError(`The history is not JSON. ${messageOf(cause)}`, { cause });
  }
  return JSON.parse(json.replace(/( [\da-f]{16})(?="\s*:\s*\{)/g, (fingerprint, _, at) => `${fingerprint}#${at}`));
}

/** The versions in a history's text or JSON, by their keys. */
export function parseVersions(given: unknown): Map<string, Version> {
  const json = typeof given === "string" ? parseText(given) : given;
  if (!isPlainObject(json) || (json[FORMAT_KEY] !== FORMAT && Object.keys(json).length > 0)) {
    throw new SchemaError(
      `This is not a schema history, or it needs a newer Fatewire: "${FORMAT_KEY}": ${FORMAT} is missing.`,
    );
  }
  const all = Object.entries(json).flatMap(([key, recorded]) =>
    key === FORMAT_KEY ? [] : parseVersion(key.replace(/#\d+$/, ""), recorded),
  );
  const descriptors = new Map(all.map(({ fingerprint, descriptor }) => [fingerprint, descriptor]));
  const versions = new Map<string, Version>();
  for (const version of all) {
    const subtypes = version.subtypes.map((key) => descriptors.get(fingerprintInKey(key)) ?? "");
    if (fingerprintFrom([version.descriptor, ...subtypes]) !== version.fingerprint) {
      throw new SchemaError(
        `The history's entry ${show(keyOfVersion(version))} does not match its fingerprint: it was edited, or one of its subtypes is missing. When merging, keep the entries of both sides.`,
      );
    }
    addVersion(versions, version);
  }
  return versions;
}

export function inOrder(versions: ReadonlyMap<string, Version>): Version[] {
  return [...versions.keys()].sort().map((key) => versions.get(key) as Version);
}

export function jsonOf(versions: ReadonlyMap<string, Version>): SchemaHistoryJson {
  const entries = inOrder(versions).map((version): [string, RecordedVersion] => {
    const { root, schema, subtypes, descriptor, reader, keywords, accepted } = version;
    return [
      keyOfVersion(version),
      {
        schema: [...schema],
        ...(root && { root }),
        ...(accepted.size > 0 && { accepted: [...accepted].sort() }),
        ...(subtypes.length > 0 && { subtypes: [...subtypes] }),
        ...(reader.length > 0 && { reader: [...reader] }),
        ...(keywords.flat().length > 0 && { keywords: keywords.map((notes) => [...notes]) }),
        descriptor,
      },
    ];
  });
  return { [FORMAT_KEY]: FORMAT, ...Object.fromEntries(entries) };
}

/** The text of a lock file. Each entry is one line that ends in a comma, so any selection of such lines is valid. */
export function textOf(json: SchemaHistoryJson): string {
  const lines = Object.entries(json).flatMap(([key, entry]) =>
    key === FORMAT_KEY ? [] : `  ${JSON.stringify(key)}: ${JSON.stringify(entry)},\n`,
  );
  return `{\n${lines.join("")}  "${FORMAT_KEY}": ${FORMAT}\n}\n`;
}

/** Whether the text is laid out by `textOf`, and so was written by a release that records every export by its name. */
export function endsWithFormat(text: string): boolean {
  return /"fatewire"\s*:\s*1\s*\}\s*$/.test(text);
}
