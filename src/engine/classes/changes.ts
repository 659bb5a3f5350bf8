import { cached } from "../../base/support/collections";
import type { Class } from "../../base/support/objects";
import type { Binding } from "./contracts";
import { declaredNames, shared } from "./shared";

// What has been derived from classes stays valid until one of those classes changes. Each class and each type name has
// a version, and whatever is derived notes the versions that it has seen.

type Subject = Class | string;

function versionOf(subject: Subject): number {
  return (typeof subject === "string" ? shared.nameVersions.get(subject) : shared.classVersions.get(subject)) ?? 0;
}

/** To be called when a class is declared or registered, or gains a field or a hook. */
export function classChanged(Changed: Class): void {
  shared.classVersions.set(Changed, ++shared.changes);
  shared.unindexed.add(Changed);
}

/** Makes the class findable under these names, and outdates whatever has looked one of them up. */
export function namesChanged(Named: Class, names: readonly string[]): void {
  for (const name of names) {
    shared.nameVersions.set(name, ++shared.changes);
    // A class that is registered and not decorated belongs to its registry, which keeps its own index.
    if (shared.declared.has(Named)) cached(shared.classesByName, name, () => new Set()).add(Named);
  }
}

/** Names are indexed late, because a static `AS_TYPE` may be assigned after the decorators have run. */
export function indexNames(): void {
  for (const Changed of shared.unindexed) namesChanged(Changed, declaredNames(Changed));
  shared.unindexed.clear();
}

export function declareClass(Declared: Class, binding: Binding): void {
  shared.declared.set(Declared, binding);
  classChanged(Declared);
}

/** Input can ask for any number of names. Beyond this many, any change at all counts. */
const MAX_SUBJECTS = 10_000;

/** What one derived thing rests on: classes, type names, and other derived things. */
export class Dependencies {
  private readonly seen = new Map<Subject, number>();
  private readonly parts = new Set<Dependencies>();
  private checkedAt = shared.changes;

  /** Runs `work`, and counts all that it looks at among these dependencies. */
  during<T>(work: () => T): T {
    const outer = shared.collecting;
    shared.collecting = this;
    try {
      return work();
    } finally {
      shared.collecting = outer;
    }
  }

  add(subject: Subject | Dependencies): void {
    if (typeof subject === "object") this.parts.add(subject);
    else if (!this.seen.has(subject) && this.seen.size < MAX_SUBJECTS) this.seen.set(subject, versionOf(subject));
  }

  get isCurrent(): boolean {
    if (this.checkedAt === shared.changes) return true;
    indexNames();
    const all = new Set<Dependencies>([this]);
    for (const each of all) {
      if (each.checkedAt === shared.changes) continue;
      if (each.seen.size === MAX_SUBJECTS) return false;
      for (const [subject, version] of each.seen) if (versionOf(subject) !== version) return false;
      for (const part of each.parts) all.add(part);
    }
    for (const each of all) each.checkedAt = shared.changes;
    return true;
  }
}

/** Notes that whatever is being derived right now rests on this. */
export function dependOn(subject: Subject | Dependencies): void {
  (shared.collecting as Dependencies | undefined)?.add(subject);
}

/** Wraps a function that runs later, so that what it looks at still counts for what is being derived now. */
export function tracked<Args extends unknown[], T>(work: (...args: Args) => T): (...args: Args) => T {
  const dependencies = shared.collecting as Dependencies | undefined;
  return dependencies ? (...args) => dependencies.during(() => work(...args)) : work;
}
