import { formatPath, type Step } from "../../base/errors/path";
import { show } from "../../base/errors/show";
import { audit, type PlacedLoss } from "../../engine/evolution/audit";
import { kindOfLoss } from "../../engine/evolution/losses";
import type { Resolver } from "../../engine/evolution/resolver";
import { neverRuns } from "../../engine/evolution/stored-as";
import { mapChildren } from "../../engine/shape/children";
import type { Declared, Migration } from "../../engine/shape/declared";
import { outline } from "../../engine/shape/describe";
import type { Stored } from "../../engine/shape/stored";
import { storedKey } from "../../engine/shape/stored-key";
import { classNameOf, variantsOf } from "../../engine/shape/struct";
import { cached } from "../../base/support/collections";
import type { Contracts } from "./contracts/contracts";
import { inOrder, keyOfVersion, type Version } from "./file";
import { type Label, type LockFinding, lockFinding } from "./findings";
import { withKeywordNotes } from "./keyword-notes";
import { layoutChanges } from "./layout";
import { oldReaderReason, type OldReading, onOldReader } from "./old-readers";
import { isAboutKeyword, isAboutValues } from "./stricter";
import { Successors } from "./successors";
import type { NamedType, Versions } from "./versions";

/** The first path to each type within this one. */
function pathsWithin(root: Declared, name: string): Map<Declared, string> {
  const paths = new Map([[root, name]]);
  for (const [type, path] of paths) {
    const note = (child: Declared, step?: Step): Declared => (
      paths.has(child) || paths.set(child, step === undefined ? path : formatPath(path, [step])),
      child
    );
    if (type.kind === "polymorphic") for (const variant of variantsOf(type)) note(variant);
    else mapChildren(type, note);
  }
  return paths;
}

const rootOf = ({ name, shape }: NamedType): string => classNameOf(shape) ?? name;

/** Holds today's types against the recorded versions. It reports what their plans lose. */
export class Check {
  /** What old readers would pass over without an error. `oldReaders` fills it. */
  readonly unknownToOldReaders: OldReading["unknown"] = [];
  private readonly found: LockFinding[] = [];
  private readonly pairs: [Version, readonly NamedType[] | undefined][];
  private hasOldReaders = false;
  private readonly notedTypes = new Map<Version, Stored>();
  private readonly numbers = new Map<unknown, number>();

  constructor(
    private readonly versions: Versions,
    private readonly resolver: Resolver,
    private readonly today: readonly NamedType[],
    readonly contracts: Contracts,
    isComplete: boolean,
  ) {
    const successors = new Successors(versions, today, isComplete);
    // A fault in a class is reported on its path from a root, where it has one.
    const ordered = inOrder(versions.entries).sort((a, b) => Number(b.root) - Number(a.root));
    this.pairs = ordered.map((version) => [version, successors.of(version)]);
  }

  /** What has been found and not accepted. */
  get findings(): LockFinding[] {
    const accepted = new Set(this.found.filter(({ isAccepted }) => isAccepted).map(({ identity }) => identity));
    return this.found.filter(({ identity }) => !accepted.has(identity));
  }

  /**
   * Forgets what was accepted for a version that a type has returned to, so that the same change is found again. Each
   * kind of finding is forgotten only if this check has looked for it.
   */
  forgetReverted(): void {
    const tokens = new Set(this.found.map(({ token }) => token));
    for (const [version, types = []] of this.pairs) {
      if (!types.some(({ shape }) => this.versions.find(shape)?.fingerprint === version.fingerprint)) continue;
      for (const token of version.accepted)
        if (!tokens.has(token) && (this.hasOldReaders || !token.startsWith("old-reader")))
          version.accepted.delete(token);
    }
  }

  /** Old data, read by today's types. */
  oldData(): this {
    const ran = new Set<Migration | undefined>();
    const laidOut = new Map<unknown, Set<unknown>>();
    for (const [version, types] of this.pairs) {
      const declared = this.versions.withSubtypes(version).map((each) => this.versions.storedType(each));
      const [stored] = declared;
      if (!types) {
        const remedy =
          classNameOf(stored) === undefined
            ? "If its export was renamed, run lock after the rename, and change the type only then."
            : "If its class was renamed, add that name to its aliases.";
        const reason = `no type of today's is named ${show(version.name)}. ${remedy}`;
        this.report(version, "unreadable", version.name, reason);
      }
      for (const type of types ?? []) {
        const noted = this.versions.withSubtypes(version).map(this.notedType);
        const losses = audit(
          this.resolver.resolve(noted[0], type.shape),
          noted,
          (plan) => plan.kind === "converted" && ran.add(plan.migration),
        );
        for (const loss of losses)
          if (!loss.isInFallback || loss.cause !== "skipped field")
            this.reportLoss(version, type, loss, kindOfLoss(loss), loss.reason);
        for (const { steps, reason } of layoutChanges(stored, type.shape, declared, laidOut))
          this.report(version, "layout", formatPath(rootOf(type), steps), reason);
      }
    }
    for (const type of this.today) this.idleMigrations(type, ran);
    this.found.push(...this.contracts.oldInput());
    return this;
  }

  /** Today's data, read by the programs that had the recorded versions. */
  oldReaders(): this {
    this.hasOldReaders = true;
    for (const [version, types = []] of this.pairs) {
      for (const type of version.root ? types : []) {
        const { lost, unknown } = onOldReader(version, type.shape, this.versions, this.resolver);
        this.unknownToOldReaders.push(...unknown);
        for (const loss of lost)
          this.reportLoss(version, type, loss, `old-reader ${kindOfLoss(loss)}`, oldReaderReason(loss, version));
      }
    }
    this.found.push(...this.contracts.oldClients(() => this.unknownToOldReaders.push({ isSubclass: false })));
    return this;
  }

  private readonly notedType = (version: Version): Stored =>
    cached(this.notedTypes, version, () => withKeywordNotes(this.versions.storedType(version), version.keywords));

  private idleMigrations(root: NamedType, ran: Set<Migration | undefined>): void {
    for (const [type, path] of pathsWithin(root.shape, rootOf(root))) {
      const earlier = [type];
      for (const migration of type.migrations ?? []) {
        const old = migration.from();
        const twin = ran.has(migration) ? undefined : earlier.find((each) => neverRuns(each, old));
        ran.add(migration);
        earlier.push(old);
        if (!twin) continue;
        const reason =
          `the migration from ${outline(old)} can never run, because its data is stored like that of ${twin === type ? "today's type" : "an earlier migration"}. ` +
          "Store the new form under a new field name, or remove the migration.";
        this.report(classNameOf(root.shape) ?? root.name, "dropped", path, reason, "migration");
      }
    }
  }

  private reportLoss(version: Version, type: NamedType, loss: PlacedLoss, label: Label, reason: string): void {
    const { inClass, steps, subject } = loss;
    const numberOf = (thing: unknown): number => cached(this.numbers, thing, () => this.numbers.size);
    // A fault inside a class is the same wherever that class stands. Two old readers may differ, so each has its own.
    const place = inClass?.Owner
      ? [numberOf(storedKey(inClass.stored)), numberOf(inClass.Owner), ...steps.slice(inClass.depth)]
      : undefined;
    const isOfClass = loss.cause === "unknown class" && label === "unreadable";
    this.report(
      version,
      label,
      formatPath(rootOf(type), steps),
      reason,
      subject,
      place?.join() ?? (isOfClass ? formatPath(rootOf(type), steps) : undefined),
    );
  }

  private report(
    version: Version | string,
    label: Label,
    path: string,
    reason: string,
    subject?: string,
    place?: string,
  ): void {
    const token = [label, path, ...(subject === undefined ? [] : [subject])].join(" ");
    const entries =
      typeof version === "string"
        ? [...this.versions.entries.values()].filter(({ name }) => name === version)
        : [version];
    // Fatewire 1.1 accepted all that was wrong at a path, without naming the constant or the class.
    const isCoveredByPath = subject !== "migration" && !isAboutKeyword(subject) && !isAboutValues(subject);
    const where = place ?? `${typeof version === "string" ? version : keyOfVersion(version)} ${path}`;
    const isAccepted = entries.some(
      ({ accepted }) => accepted.has(token) || (isCoveredByPath && accepted.has(`${label} ${path}`)),
    );
    const identity = [label, subject, where].join(" ");
    this.found.push(lockFinding(label, path, reason, { version, token, identity, isAccepted }));
  }
}
