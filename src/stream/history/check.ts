import { getField, starter } from "../../codec/assembly";
import { formatPath } from "../../errors/path";
import { show } from "../../errors/show";
import { audit, belongsTo } from "../../evolution/audit";
import { hasInitialisers } from "../../evolution/fields";
import type { Resolver } from "../../evolution/resolver";
import { childrenOf } from "../../shape/children";
import { rootName } from "../../shape/describe";
import type { FieldShape, Shape, StructShape } from "../../shape/shape";
import { isNamed, structIn } from "../../shape/struct";
import { cached } from "../../shape/values";
import { exactDescriptor, reachedFrom } from "./descriptors";
import { layoutChanges } from "./layout";
import { fingerprintOfType, NAMELESS, type Version } from "./versions";

/** A way in which today's types would fail data of a recorded version. */
export interface Finding {
  /**
   * `unreadable`: some old value would be refused. `dropped`: a stored field would be skipped. `layout`: the bytes of
   * `encode` mean something else now.
   */
  readonly kind: "unreadable" | "dropped" | "layout";
  readonly path: string;
  /** What is wrong, and the remedy. */
  readonly message: string;
}

/** A type of today's, under the name that its versions are recorded with. */
export interface NamedType {
  readonly name: string;
  readonly shape: Shape;
}

export interface VersionFinding extends Finding {
  readonly version: Version;
}

/** Whether making an instance gives the field a value. This runs the constructor, or `create` with no fields. */
function initialises(wanted: StructShape, field: FieldShape): boolean {
  try {
    return hasInitialisers(wanted) && getField(field, starter(wanted)([])) !== undefined;
  } catch {
    return false;
  }
}

/** The names in a type, by which two versions of it can be known for relatives. */
function wordsIn(shape: Shape): Set<string> {
  const words = new Set<string>();
  const shapes = new Set([structIn(shape) ?? shape]);
  for (const each of shapes) {
    if (each.kind === "enum") for (const name of each.names) words.add(name);
    if (each.kind === "struct")
      for (const { name, aliases = [] } of each.fields) for (const word of [name, ...aliases]) words.add(word);
    if (each.kind === "typed" || (each.kind === "struct" && each.name)) words.add(each.name as string);
    if (each.kind !== "struct") for (const child of childrenOf(each)) shapes.add(child);
  }
  return words;
}

function kinship(a: Shape, b: Shape): number {
  const [ours, theirs] = [wordsIn(a), wordsIn(b)];
  const shared = [...ours].filter((word) => theirs.has(word)).length;
  return shared / (ours.size + theirs.size - shared || 1);
}

const isClass = (shape: Shape): boolean =>
  shape.kind === "typed" || (shape.kind === "struct" && shape.name !== undefined);

/** Holds today's types against the recorded versions. Each stored class is judged once, where it is first met. */
export class Check {
  readonly findings: VersionFinding[] = [];
  private readonly judged = { plans: new Map<unknown, Set<unknown>>(), layouts: new Map<unknown, Set<unknown>>() };

  constructor(
    private readonly versions: readonly Version[],
    private readonly typesOf: (version: Version) => readonly Shape[],
    private readonly resolver: Resolver,
    private readonly today: readonly NamedType[],
    /** Today's types are all that the program has, so a recorded one that is missing has been removed. */
    private readonly isComplete: boolean,
  ) {
    const reached = [...new Set(today.flatMap(({ shape }) => reachedFrom(shape)))].filter(
      (shape) => shape.kind === "struct" && isClass(shape),
    );
    const later: [Version, Shape][] = [];
    for (const version of versions) {
      const [stored] = typesOf(version);
      const given = this.successorOf(version, stored);
      const nested = reached.find((shape) => isClass(stored) && isNamed(shape as StructShape, version.name));
      if (given) this.judge(version, given.shape, isClass(given.shape) ? rootName(given.shape) : given.name);
      else if (nested) later.push([version, nested]);
      else if (version.root) this.orphan(version, stored);
    }
    for (const [version, shape] of later) this.judge(version, shape, rootName(shape));
  }

  private successorOf({ name, fingerprint }: Version, stored: Shape): NamedType | undefined {
    if (isClass(stored)) {
      const isSelf = ({ shape }: NamedType): boolean => isNamed(structIn(shape), name);
      const isBase = ({ shape }: NamedType): boolean =>
        shape.kind === "typed" &&
        [shape.name, ...(shape.base?.aliases ?? [])].some((each) => belongsTo(stored, { ...shape, name: each }));
      return this.today.find(isSelf) ?? this.today.find(isBase);
    }
    const nameless = this.today.filter(({ shape }) => !isClass(shape));
    const same = nameless.find(
      (type) => (name !== NAMELESS && type.name === name) || fingerprintOfType(type.shape) === fingerprint,
    );
    if (same || (this.isComplete && name !== NAMELESS)) return same;
    // With no name to go by, it is the type that has most names in common, or else one that is new altogether.
    const [closest] = nameless
      .filter(({ shape }) => kinship(stored, shape) > 0)
      .sort((a, b) => kinship(stored, b.shape) - kinship(stored, a.shape));
    return (
      closest ??
      nameless.find(({ shape }) =>
        this.versions.every(
          (each) => fingerprintOfType(shape) !== each.fingerprint && kinship(this.typesOf(each)[0], shape) === 0,
        ),
      )
    );
  }

  private orphan(version: Version, stored: Shape): void {
    const isRecorded = ({ shape }: NamedType): boolean => this.versions.some(({ name }) => name === rootName(shape));
    const renamed = this.today.some(
      (type) => isClass(type.shape) && !isRecorded(type) && kinship(stored, type.shape) > 0,
    );
    if (!this.isComplete && !(renamed && isClass(stored))) return;
    this.report(
      version,
      "unreadable",
      version.name,
      `no type of today's is named ${show(version.name)}. If its class was renamed, add that name to its aliases.`,
    );
  }

  private judge(version: Version, wanted: Shape, root: string): void {
    const declared = this.typesOf(version);
    const [stored] = declared;
    const visit = ({ origin }: Shape): boolean =>
      !origin?.wanted || this.isFirst(this.judged.plans, version, origin.stored, origin.wanted);
    const losses = audit(() => this.resolver.plan(stored, wanted), { declared, initialises, visit });
    for (const { kind, steps, reason } of losses)
      if (kind !== "added") this.report(version, kind, formatPath(root, steps), reason);
    const isNew = (old: Shape, now: Shape): boolean => this.isFirst(this.judged.layouts, version, old, now);
    for (const { steps, reason } of layoutChanges(stored, wanted, declared, isNew))
      this.report(version, "layout", formatPath(root, steps), reason);
  }

  private isFirst(judged: Map<unknown, Set<unknown>>, version: Version, stored: Shape, wanted: Shape): boolean {
    if (stored.kind !== "struct") return true;
    // The subclasses that a class may hold are no part of its descriptor.
    const held = reachedFrom(stored).flatMap((shape) =>
      shape.kind === "typed" ? this.typesOf(version).filter((each) => belongsTo(each, shape)) : [],
    );
    const key = isClass(stored) ? [stored, ...new Set(held)].map(exactDescriptor).sort().join() : stored;
    const partners = cached(judged, key, () => new Set());
    const partner = wanted.kind === "struct" ? wanted.fields : wanted;
    return !partners.has(partner) && Boolean(partners.add(partner));
  }

  private report(version: Version, kind: Finding["kind"], path: string, reason: string): void {
    if (version.accepted.has(`${kind} ${path}`)) return;
    this.findings.push({ version, kind, path, message: reason[0].toUpperCase() + reason.slice(1) });
  }
}
