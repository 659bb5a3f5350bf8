import { stepsOf, within } from "../../../base/errors/path";
import { cached } from "../../../base/support/collections";
import { describe } from "../../shape/describe";
import type { Plan } from "../../shape/plan";
import type { Passed } from "../values/made-values";
import { Edges } from "./edges";

/** Thrown to stop at a reference, so that the codecs around it add their steps to its path. */
const FOUND = new Error("Stopped at a reference.");

/** One object of a value that has references, with the place where it was first referred to. */
export interface Entry {
  /** The entry that held that reference, and how many references came before it there. */
  readonly parent: number;
  readonly ordinal: number;
}

/** What writing and reading have in common: they take the objects from a queue, so a long chain needs no call stack. */
export abstract class Walk<E extends Entry> {
  readonly entries: E[] = [];
  readonly edges = new Edges();
  /** Whether the references that are being met are strict: their objects must be complete before their holder is made. */
  isStrict = false;
  protected current = 0;
  protected references = 0;
  private stopAt = -1;
  /** The rules of `refine` that wait until all objects are complete, each with the place of its reference. */
  private readonly checks: (Entry & { run: (passed: Passed) => unknown })[] = [];

  /** Runs the codec of an entry again. Its references are only counted. */
  protected abstract replay(entry: E): void;

  get isReplaying(): boolean {
    return this.stopAt >= 0;
  }

  protected enter(index: number): void {
    this.current = index;
    this.references = 0;
    this.isStrict = false;
  }

  /** Puts off a check of the object that the last reference points to. */
  checkLater(run: (passed: Passed) => unknown): void {
    this.checks.push({ run, parent: this.current, ordinal: this.references - 1 });
  }

  protected runChecks(): void {
    const passed: Passed = new WeakMap();
    for (const check of this.checks) {
      try {
        check.run(passed);
      } catch (thrown) {
        throw this.locate(thrown, check);
      }
    }
  }

  /** Returns how many references came before this one in the current entry. */
  protected countReference(): number {
    if (this.references === this.stopAt) throw FOUND;
    return this.references++;
  }

  /**
   * Adds the path of an entry to a failure inside it. No paths are noted on the way, so this runs the codec of each
   * holder again, stops it at the reference in question, and takes the steps from that stop.
   */
  protected locate(thrown: unknown, { parent, ordinal }: Entry): unknown {
    let error = thrown;
    while (parent >= 0) {
      const entry = this.entries[parent];
      this.enter(parent);
      this.stopAt = ordinal;
      try {
        this.replay(entry);
      } catch (stop) {
        for (const step of stepsOf(stop).reverse()) error = within(error, step);
      }
      ({ parent, ordinal } = entry);
    }
    return error;
  }
}

export function unclosableCycle(holder: Plan): string {
  const needy =
    holder.kind === "struct" && holder.build.how !== "literal" && holder.build.how !== "assign"
      ? `the create function, constructor or decoder of ${describe(holder)}, or a conversion in it,`
      : "a conversion";
  return (
    `it leads back to the object that holds it, and ${needy} needs it finished first. ` +
    "Make it a plain field that is assigned afterwards, or store an id instead."
  );
}

const verdicts = new WeakMap<object, WeakMap<Plan, WeakMap<Plan, boolean>>>();

/** The result of a comparison of two shapes, which is remembered for as long as they live. */
export function agree<P extends Plan>(compare: (a: P, b: P) => boolean, a: P, b: P): boolean {
  const byFirst = cached(verdicts, compare, () => new WeakMap());
  return cached(
    cached(byFirst, a, () => new WeakMap()),
    b,
    () => compare(a, b),
  );
}
