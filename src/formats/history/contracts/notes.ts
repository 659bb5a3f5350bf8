import { isObject } from "../../../base/support/objects";
import { classNameOf, declaredStruct } from "../../../engine/shape/struct";
import type { Contract, Part } from "../../value/contract";
import { hexDescriptor } from "../descriptors";
import { fingerprintFrom, type Version } from "../file";
import { fingerprintText } from "../fingerprint";
import type { Versions } from "../versions";
import { formsOf, wordsForAll } from "./alternatives";

// Earlier releases refuse a new kind of entry, and drop a member that they do not know when they rewrite the file. So a
// contract is the `reader` note of an ordinary entry, which they keep. That entry's type is a class that no program has
// and that is no root, so they never check it. Its name ends in a checksum of the note.

const CLASS_PREFIX = "JSON contract ";

function childrenOf(part: Part): readonly Part[] {
  if (part.kind === "choice") return [...part.variants, ...(part.olds ?? [])];
  if (part.kind === "object") return part.fields.map((field) => field.part);
  return part.kind === "list" ? [part.item] : part.kind === "dictionary" ? [part.key, part.value] : [];
}

/** The root and all the parts that it leads to. */
export function partsWithin(root: Part): Part[] {
  const parts = new Set([root]);
  for (const part of parts) for (const child of childrenOf(part)) parts.add(child);
  return [...parts];
}

/** The members that are left out of the text when they are `false` or empty. */
const OPTIONAL = /^(is[A-Z].*|standsIn|onlyWrites|coerce|aliases|keywords|secrets)$/;

/** A contract as JSON. A part that stands in several places is in the list `shared`, and `{ "#": index }` refers to it. */
function textOfContract({ name, options, root }: Contract): string {
  const met = new Set<Part>();
  const mentions = [root, ...partsWithin(root).flatMap(childrenOf)];
  const repeated = new Set(mentions.filter((part) => met.size === met.add(part).size));
  const indexes = new Map<unknown, number>([...repeated].map((part, index) => [part, index]));
  // The list has copies, which are not taken for mentions.
  return JSON.stringify({ name, options, root, shared: [...repeated].map((part) => ({ ...part })) }, (key, value) => {
    if (indexes.has(value)) return { "#": indexes.get(value) };
    return OPTIONAL.test(key) && (value === false || value?.length === 0) ? undefined : value;
  });
}

function contractOfText(text: string): Contract {
  const parts: object[] = [];
  const partAt = (index: number): object => (parts[index] ??= {});
  const { shared, ...contract } = JSON.parse(text, (_, value) =>
    isObject(value) && "#" in value ? partAt(value["#"] as number) : value,
  ) as Contract & { shared: Part[] };
  shared.forEach((part, index) => Object.assign(partAt(index), part));
  return contract;
}

/** For the reader of a diff: the options, and a line for each key of the outermost object. */
function linesOf({ options, root }: Contract): string[] {
  const [form, ...others] = formsOf(root);
  const fields = form?.kind === "object" && others.length === 0 ? form.fields : undefined;
  const lines = fields?.map(({ key, json, missing, part }) => {
    const words = json === "hidden" ? [json] : [json, wordsForAll(formsOf(part))];
    return `${key}${missing ? "?" : ""}: ${words.filter(Boolean).join(" ")}`;
  });
  const chosen = Object.entries(options).map(([name, value]) => ` ${name}=${value}`);
  return [`JSON${chosen.join("")}`, ...(lines ?? [wordsForAll(formsOf(root))])];
}

/** The entry that records a contract under a name. */
export function entryFor(name: string, contract: Contract): Version {
  const text = textOfContract(contract);
  const descriptor = hexDescriptor(declaredStruct({ name: CLASS_PREFIX + fingerprintText(text) }));
  return {
    name,
    fingerprint: fingerprintFrom([descriptor]),
    descriptor,
    schema: linesOf(contractOfText(text)),
    subtypes: [],
    root: false,
    reader: [text],
    keywords: [[]],
    accepted: new Set(),
  };
}

const checksumIn = (version: Version, versions: Versions): string | undefined => {
  const name = version.root ? undefined : classNameOf(versions.storedType(version));
  return name?.startsWith(CLASS_PREFIX) ? name.slice(CLASS_PREFIX.length) : undefined;
};

export const isContract = (version: Version, versions: Versions): boolean =>
  checksumIn(version, versions) !== undefined;

/** The contract of an entry, unless its note was dropped or edited. */
export function contractIn(version: Version, versions: Versions): Contract | undefined {
  const checksum = checksumIn(version, versions);
  const text = version.reader.find((note) => fingerprintText(note) === checksum);
  return text === undefined ? undefined : contractOfText(text);
}
