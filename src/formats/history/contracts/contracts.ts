import { formatPath } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import { CONTRACT, type Contract } from "../../value/contract";
import { addVersion, inOrder, keyOfVersion, NAMELESS, type Version } from "../file";
import { type Label, type LockFinding, lockFinding } from "../findings";
import type { Versions } from "../versions";
import { type PlacedProblem, problemsBetween } from "./comparison";
import { newKeys, NOTHING } from "./exposure";
import { contractIn, entryFor, isContract } from "./notes";
import { CodecSuccessors } from "./successors";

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

/** Holds today's codecs against their recorded versions. */
export class Contracts {
  private readonly recorded: Version[];
  /** The entries that recording would make. */
  private readonly today: Version[];
  private readonly contracts = new Map<Version, Contract | undefined>();
  private readonly pairs: [Version, readonly Version[] | undefined][];

  constructor(
    private readonly versions: Versions,
    codecs: readonly NamedCodec[],
    /** Today's codecs are all that the program has, so a recorded one that is missing has been removed. */
    isComplete: boolean,
  ) {
    this.today = codecs.map(({ name, codec }) => entryFor(name, codec[CONTRACT]()));
    const isAboutCodecs = isComplete || codecs.length > 0;
    this.recorded = isAboutCodecs ? inOrder(versions.entries).filter((version) => isContract(version, versions)) : [];
    const successors = new CodecSuccessors(this.recorded, this.today, (version) => this.contractOf(version));
    this.pairs = this.recorded.map((version) => [version, successors.of(version, isComplete)]);
  }

  /** The entries of today's contracts whose notes the history has lost. */
  get withoutNotes(): Version[] {
    const keys = new Set(this.today.map(keyOfVersion));
    return this.recorded.filter((version) => keys.has(keyOfVersion(version)) && !contractIn(version, this.versions));
  }

  /**
   * The recorded versions that a codec has returned to. What was accepted when it left them must not excuse the same
   * change once more.
   */
  private get returnedTo(): Version[] {
    return this.pairs.flatMap(([version, successors]) =>
      version.accepted.size > 0 && successors?.some(({ fingerprint }) => fingerprint === version.fingerprint)
        ? version
        : [],
    );
  }

  get isDue(): boolean {
    const isNew = (entry: Version): boolean => !this.versions.entries.has(keyOfVersion(entry));
    return this.withoutNotes.length > 0 || this.returnedTo.length > 0 || this.today.some(isNew);
  }

  record(): void {
    for (const { accepted } of this.returnedTo) accepted.clear();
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
        report([], "unreadable", "only the codec's output is left, which reads nothing. Export the codec.", "input");
      if (!before.options.onlyWrites && !now.options.onlyWrites) {
        for (const problem of problemsBetween(before, now, "input"))
          report(problem.steps, problem.kind, `${whatOf(problem)} ${problem.remedy}`, subjectOf(problem));
        reportExposed(before, now, "input", report);
      }
      reportExposed(before, now, "output", report);
      // An output is of no use but to its readers, so they are checked without being asked for.
      if (now.options.onlyWrites) reportOldReaders(before, now, report);
    });
    return [...gone, ...changed];
  }

  /** What clients of the recorded codecs would refuse or misread of today's output. `onNews` hears what they pass over. */
  oldClients(onNews: () => void): LockFinding[] {
    return this.compareEach((before, now, report) => reportOldReaders(before, now, report, onNews));
  }

  /** The paths of the keys that are written for the first time, other than those that are exposed. */
  newOutputKeys(): string[] {
    // When codecs are first recorded, all their keys have shipped already.
    return (this.recorded.length > 0 ? this.today : []).flatMap((entry) => {
      const now = this.contractOf(entry) as Contract;
      const earlier = this.pairs.flatMap(([version, successors]) => (successors?.includes(entry) ? version : []));
      if (earlier.some(({ fingerprint }) => fingerprint === entry.fingerprint)) return [];
      const befores =
        earlier.length > 0 ? earlier.flatMap((each) => this.contractOf(each) ?? []) : [{ ...now, root: NOTHING }];
      const [first = [], ...others] = befores.map((before) =>
        newKeys(before, now, "output").flatMap(({ steps, was }) => (was ? [] : formatPath(entry.name, steps))),
      );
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
    return cached(this.contracts, version, () => contractIn(version, this.versions));
  }
}

type Report = (steps: PlacedProblem["steps"], label: Label, reason: string, subject?: string) => void;

function reportOldReaders(before: Contract, now: Contract, report: Report, onNews?: () => void): void {
  for (const problem of problemsBetween(now, before, "output")) {
    const reason = `for a reader with a recorded version, ${whatOf(problem)} Keep the JSON as it was, or upgrade those readers first.`;
    if (problem.isNews) onNews?.();
    else report(problem.steps, `old-reader ${problem.kind}`, reason, subjectOf(problem));
  }
}

function reportExposed(before: Contract, now: Contract, io: "input" | "output", report: Report): void {
  const [access, accessNow] = [before, now].map(({ options }) => options.access ?? "server");
  const danger = io === "input" ? "read, so a client can set it" : "written, so a client can see it";
  for (const { steps, was, formerly } of newKeys(before, now, io)) {
    if (!was) continue;
    const remedy =
      was === "hidden" || access === accessNow ? `Give it json: ${show(was)} again.` : `Keep access: ${show(access)}.`;
    const field = formerly ? `the field ${formerly} is gone, so this may be it under a new name. It` : "the field";
    report(steps, "exposed", `${field} was ${was} and is now ${danger}. ${remedy}`, io);
  }
}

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
