import { formatPath } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { CONTRACT, type Contract } from "../../value/contract";
import { addVersion, inOrder, keyOfVersion, NAMELESS, type Version } from "../file";
import { type Label, type LockFinding, lockFinding } from "../findings";
import type { Versions } from "../versions";
import { propertyOf } from "./alternatives";
import { type PlacedProblem, problemsBetween } from "./comparison";
import { newKeys } from "./exposure";
import { contractIn, entryFor, isContract, partsWithin } from "./notes";

/** A `JsonCodec` or its `output`. */
export interface Codec {
  readonly [CONTRACT]: () => Contract;
}

export const isCodec = (value: unknown): value is Codec => typeof (value as Partial<Codec>)?.[CONTRACT] === "function";

/** A codec of today's, under the name that its versions are recorded with. */
export interface NamedCodec {
  readonly name: string;
  readonly codec: Codec;
}

/** The names of the classes, properties and constants in a contract, by which its other versions can be known. */
function wordsIn(contract: Contract | undefined): string[] {
  return (contract ? partsWithin(contract.root) : []).flatMap((part) => {
    if (part.kind === "constants") return part.constants.flatMap(({ name }) => name ?? []);
    if (part.kind !== "object" || part.layout) return [];
    const fields = part.fields.filter(({ tag }) => !tag);
    return [
      ...(part.name ? [part.name] : []),
      ...fields.flatMap((field) => [propertyOf(field), ...(field.aliases ?? [])]),
    ];
  });
}

/** Whether one of the others has all the words that `own` shares with `words`, and more. */
function isOutdone(words: readonly string[], own: readonly string[], others: readonly (readonly string[])[]): boolean {
  const shared = (list: readonly string[]): Set<string> => new Set(list.filter((word) => words.includes(word)));
  const ours = shared(own);
  return others.map(shared).some((theirs) => theirs.size > ours.size && [...ours].every((word) => theirs.has(word)));
}

/** Holds today's codecs against their recorded versions. */
export class Contracts {
  private readonly recorded: Version[];
  /** The entries that recording would make. */
  private readonly today: Version[];
  private readonly contracts = new Map<string, Contract | undefined>();
  private readonly words = new Map<Version, string[]>();
  private readonly pairs: [Version, readonly Version[] | undefined][];

  constructor(
    private readonly versions: Versions,
    codecs: readonly NamedCodec[],
    /** Today's codecs are all that the program has, so a recorded one that is missing has been removed. */
    private readonly isComplete: boolean,
  ) {
    this.today = codecs.map(({ name, codec }) => entryFor(name, codec[CONTRACT]()));
    const looks = isComplete || codecs.length > 0;
    this.recorded = looks ? inOrder(versions.entries).filter((version) => isContract(version, versions)) : [];
    this.pairs = this.recorded.map((version) => [version, this.successorsOf(version)]);
  }

  /** The entries of today's contracts whose notes the history has lost. */
  get withoutNotes(): Version[] {
    const keys = new Set(this.today.map(keyOfVersion));
    return this.recorded.filter((version) => keys.has(keyOfVersion(version)) && !contractIn(version, this.versions));
  }

  get isDue(): boolean {
    return this.withoutNotes.length > 0 || this.today.some((entry) => !this.versions.entries.has(keyOfVersion(entry)));
  }

  record(): void {
    for (const entry of this.today) addVersion(this.versions.entries, entry).reader = entry.reader;
  }

  /** What today's codecs would refuse or misread of the input of the recorded ones, and the secrets that they give up. */
  oldInput(): LockFinding[] {
    const gone = this.pairs.flatMap(([version, successors]) => {
      const reason = `no codec of today's is named ${show(version.name)}. If its export was renamed, run lock after the rename, and change the codec only then.`;
      return successors ? [] : findingAt(version, version.name, [], "unreadable", reason);
    });
    const changed = this.compareEach((before, now, report) => {
      if (now.options.onlyWrites && !before.options.onlyWrites)
        report(
          [],
          "unreadable",
          "only the output of the codec is left, which reads nothing. Export the codec.",
          "input",
        );
      const directions = [before, now].some(({ options }) => options.onlyWrites) ? OUTPUT : BOTH;
      for (const problem of directions === BOTH ? problemsBetween(before, now, "input") : [])
        report(problem.steps, problem.kind, `${whatOf(problem)} ${problem.remedy}`, subjectOf(problem));
      const { access } = before.options;
      for (const io of directions) {
        const danger = io === "input" ? "read, so a client can set it" : "written, so a client can see it";
        for (const { steps, was } of newKeys(before, now, io)) {
          const remedy =
            was === "hidden" || access === now.options.access
              ? `Give it json: ${show(was)} again.`
              : `Keep access: ${show(access ?? "server")}.`;
          const reason = `the field was ${was} and is now ${danger}. ${remedy}`;
          if (was) report(steps, "exposed", reason, io);
        }
      }
    });
    return [...gone, ...changed];
  }

  /** What clients of the recorded codecs would refuse or misread of today's output. `onNews` hears what they pass over. */
  oldClients(onNews: () => void): LockFinding[] {
    return this.compareEach((before, now, report) => {
      for (const problem of problemsBetween(now, before, "output")) {
        const reason = `for a client of a recorded version, ${whatOf(problem)} Keep the JSON as it was, or upgrade those clients first.`;
        if (problem.isNews) onNews();
        else report(problem.steps, `old-reader ${problem.kind}`, reason, subjectOf(problem));
      }
    });
  }

  /** The paths of the keys that a recorded codec writes for the first time, other than those that are exposed. */
  newOutputKeys(): string[] {
    return this.today.flatMap((entry) => {
      const now = this.contractOf(entry) as Contract;
      const [first = [], ...others] = this.pairs.flatMap(([version, successors]) => {
        const before = successors?.includes(entry) && this.contractOf(version);
        const keys = before && newKeys(before, now, "output").filter(({ was }) => !was);
        return keys ? [keys.map(({ steps }) => formatPath(entry.name, steps))] : [];
      });
      return [...new Set(first)].filter((path) => others.every((paths) => paths.includes(path)));
    });
  }

  private compareEach(compare: (before: Contract, now: Contract, report: Report) => void): LockFinding[] {
    const found: LockFinding[] = [];
    for (const [version, successors = []] of this.pairs) {
      for (const entry of successors.filter(({ fingerprint }) => fingerprint !== version.fingerprint)) {
        const [before, now] = [this.contractOf(version), this.contractOf(entry) as Contract];
        const root = entry.name === NAMELESS ? now.name : entry.name;
        const report: Report = (...details) => void found.push(findingAt(version, root, ...details));
        if (before) compare(before, now, report);
        else report([], "unreadable", lostNotes(version), "notes");
      }
    }
    return found;
  }

  private contractOf(version: Version): Contract | undefined {
    const key = `${version.fingerprint} ${version.reader.length}`;
    return cached(this.contracts, key, () => contractIn(version, this.versions));
  }

  private readonly wordsOf = (version: Version): string[] =>
    cached(this.words, version, () => wordsIn(this.contractOf(version)));

  /** An empty list means that the version needs no check here, and `undefined` that its codec is gone. */
  private successorsOf(version: Version): readonly Version[] | undefined {
    const { today, recorded } = this;
    const isNamed = version.name !== NAMELESS;
    const named = today.filter(({ name }) => isNamed && name === version.name);
    if (named.length > 0) return named;
    // A renamed export is known by a version that it shares with its old name.
    const line = isNamed ? recorded.filter(({ name }) => name === version.name) : [version];
    const isTwin = (other: Version): boolean => line.some(({ fingerprint }) => fingerprint === other.fingerprint);
    const names = recorded.filter(isTwin).map(({ name }) => name);
    const renamed = today.filter(
      (entry) => isTwin(entry) || (isNamed && entry.name !== NAMELESS && names.includes(entry.name)),
    );
    const isNew = ({ name }: Version): boolean => !recorded.some((each) => each.name === name);
    if (renamed.length > 0) return [renamed.find(isNew) ?? renamed[0]];
    if (isNamed && this.isComplete) return undefined;

    // With no name to go by, it is held against the codecs that have the most words in common with it.
    const words = line.flatMap(this.wordsOf);
    const strangers = recorded.filter(({ name }) => name !== version.name);
    const isTaken = (entry: Version): boolean =>
      strangers.some(({ fingerprint }) => fingerprint === entry.fingerprint) ||
      isOutdone(this.wordsOf(entry), words, strangers.map(this.wordsOf));
    const free = today.filter((entry) => !isTaken(entry));
    const related = free.filter((entry) => this.wordsOf(entry).some((word) => words.includes(word)));
    if (related.length > 0)
      return related.filter((entry) => !isOutdone(words, this.wordsOf(entry), related.map(this.wordsOf)));
    const isUnrelated = (entry: Version): boolean =>
      recorded.every((each) => !this.wordsOf(each).some((word) => this.wordsOf(entry).includes(word)));
    return strangers.length > 0 ? [] : free.filter(isUnrelated).slice(0, 1);
  }
}

const [OUTPUT, BOTH] = [["output"] as const, ["input", "output"] as const];

type Report = (steps: PlacedProblem["steps"], label: Label, reason: string, subject?: string) => void;

/** The token has the name of the version, so that what was accepted stays so when the export is renamed. */
function findingAt(
  version: Version,
  root: string,
  ...[steps, label, reason, subject]: Parameters<Report>
): LockFinding {
  const token = [label, formatPath(version.name, steps), ...(subject ? [subject] : [])].join(" ");
  const identity = `${keyOfVersion(version)} ${root} ${token}`;
  return lockFinding(label, formatPath(root, steps), reason, {
    version,
    token,
    identity,
    isAccepted: version.accepted.has(token),
  });
}

const lostNotes = (version: Version): string =>
  `there is nothing to compare with, because the entry ${show(keyOfVersion(version))} has lost its contract, or was edited. Restore the file from version control.`;

const subjectOf = ({ subject, variant }: PlacedProblem): string => (variant ? `${subject} in ${variant}` : subject);

const whatOf = ({ what, variant }: PlacedProblem): string =>
  variant === undefined || what.includes(show(variant)) ? what : `in the variant ${show(variant)}, ${what}`;
