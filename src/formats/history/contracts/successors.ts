import { cached } from "../../../base/support/collections";
import type { Contract } from "../../value/contract";
import { NAMELESS, type Version } from "../file";
import { propertyOf } from "./alternatives";
import { partsWithin } from "./notes";

type Words = ReadonlySet<string>;

/** The names of the classes, properties and constants in a contract, by which its other versions can be known. */
function wordsIn(contract: Contract | undefined): Words {
  const words = (contract ? partsWithin(contract.root) : []).flatMap((part) => {
    if (part.kind === "constants") return part.constants.flatMap(({ name }) => name ?? []);
    if (part.kind !== "object" || part.layout) return [];
    const fields = part.fields.filter(({ tag }) => !tag);
    return [
      ...(part.name ? [part.name] : []),
      ...fields.flatMap((field) => [propertyOf(field), ...(field.aliases ?? [])]),
    ];
  });
  return new Set(words);
}

const shared = (a: Words, b: Words): string[] => [...a].filter((word) => b.has(word));

/** Whether one of the others has all the words that `own` shares with `words`, and more. */
function isOutdone(words: Words, own: Words, others: readonly Words[]): boolean {
  const ours = shared(words, own);
  return others.some((other) => ours.every((word) => other.has(word)) && shared(words, other).length > ours.length);
}

/** Finds the codecs of today's that each recorded contract is held against. Both sides are given as entries. */
export class CodecSuccessors {
  private readonly words = new Map<Version, Words>();

  constructor(
    private readonly recorded: readonly Version[],
    private readonly today: readonly Version[],
    private readonly contractOf: (version: Version) => Contract | undefined,
  ) {}

  /** An empty list means that the version needs no check here, and `undefined` that its codec is gone. */
  of(version: Version, isComplete: boolean): readonly Version[] | undefined {
    const { today, recorded } = this;
    const isNamed = version.name !== NAMELESS;
    const named = today.filter(({ name }) => isNamed && name === version.name);
    if (named.length > 0) return named;
    // A renamed export is known by a version that it shares with its old name.
    const line = isNamed ? recorded.filter(({ name }) => name === version.name) : [version];
    const isInLine = (other: Version): boolean => line.some(({ fingerprint }) => fingerprint === other.fingerprint);
    const names = recorded.filter(isInLine).map(({ name }) => name);
    const renamed = today.filter(
      (entry) => isInLine(entry) || (isNamed && entry.name !== NAMELESS && names.includes(entry.name)),
    );
    const isNew = ({ name }: Version): boolean => !recorded.some((each) => each.name === name);
    if (renamed.length > 0) return [renamed.find(isNew) ?? renamed[0]];
    return isNamed && isComplete ? undefined : this.byWords(version, line);
  }

  /** With no name to go by, a version is held against the codecs that have the most words in common with it. */
  private byWords(version: Version, line: readonly Version[]): Version[] {
    const { today, recorded, wordsOf } = this;
    const words = new Set(line.flatMap((each) => [...wordsOf(each)]));
    const strangers = recorded.filter(({ name }) => name !== version.name);
    const free = today.filter(
      (entry) =>
        !strangers.some(({ fingerprint }) => fingerprint === entry.fingerprint) &&
        !isOutdone(wordsOf(entry), words, strangers.map(wordsOf)),
    );
    const related = free.filter((entry) => shared(words, wordsOf(entry)).length > 0);
    if (related.length > 0) return related.filter((entry) => !isOutdone(words, wordsOf(entry), related.map(wordsOf)));
    // A codec that is like no recorded one can only continue this one if the history has no other.
    const isUnrelated = (entry: Version): boolean =>
      recorded.every((each) => shared(wordsOf(each), wordsOf(entry)).length === 0);
    return strangers.length > 0 ? [] : free.filter(isUnrelated).slice(0, 1);
  }

  private readonly wordsOf = (version: Version): Words =>
    cached(this.words, version, () => wordsIn(this.contractOf(version)));
}
