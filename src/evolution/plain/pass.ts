import { overLimit } from "../../bytes/limits";
import { DecodeError, type ErrorCode, isStackOverflow, SchemaError } from "../../errors/errors";
import { causeOf } from "../../errors/path";
import { show } from "../../errors/show";
import type { ReadSettings } from "../../shape/building";
import { unknownField } from "../../shape/struct";
import { cached } from "../../support/collections";
import { isObject } from "../../support/objects";
import { VARIANT_MARK } from "../audit";
import type { Attempt } from "../migration-rule";

/** Reads one plain value as one type. It notes each misfit in the pass, and then returns nothing of use. */
export type PlainRead = (value: unknown, pass: Pass, depth: number) => unknown;

/** Something that was found at one place in the value. */
export interface Note {
  /** Innermost first. The steps are added as the readers return. */
  readonly steps: (string | number)[];
  /** Makes the error for a misfit. Without it, the note is about something that was dropped. */
  readonly error?: () => unknown;
}

export interface Trial extends Attempt {
  /** Nothing had to be supplied, widened or renamed. */
  readonly isExact: boolean;
}

/**
 * A `check` runs no constructor or conversion, and builds only what needs none. A `build` follows it if something is
 * left to build. A `trial` is a check that asks whether one of several types would do.
 */
type Purpose = "check" | "build" | "trial";

/** One walk over a plain value. */
export class Pass {
  readonly notes: Note[] = [];
  misfits = 0;
  /** Counts the misfits and the values that were not built. An object with such a gap in it is not built either. */
  gaps = 0;
  /** Counts the values that were supplied, widened or found under an alias. */
  adaptations = 0;
  /** Whether it matters which fields are skipped. */
  readonly notesUnknownFields: boolean;
  ignoresRules = false;

  constructor(
    readonly purpose: Purpose,
    readonly settings: ReadSettings,
    private readonly maxMisfits: number,
    /** The variants and migrations that were chosen for each object. All passes over one value share them. */
    readonly choices = new Map<unknown, Map<unknown, unknown>>(),
  ) {
    this.notesUnknownFields = purpose === "trial" || settings.refusesUnknownFields;
  }

  /** Whether enough misfits have been found to stop looking. */
  get isFull(): boolean {
    return this.misfits >= this.maxMisfits;
  }

  /** Notes a misfit, given its error or its reason. The function is called only if the misfit is reported. */
  misfit(problem: () => unknown, step?: string | number, code: ErrorCode = "invalid-value"): undefined {
    const error = (): unknown => {
      const made = problem();
      return typeof made === "string" ? new DecodeError(made, { code }) : made;
    };
    if (!this.isFull) this.notes.push({ steps: step === undefined ? [] : [step], error });
    this.misfits++;
    this.gaps++;
    return undefined;
  }

  expected(wanted: string, value: unknown): undefined {
    return this.misfit(() => `expected ${wanted}, got ${show(value)}.`);
  }

  skip(key: string | number): void {
    if (this.purpose === "trial") this.notes.push({ steps: [key] });
    else if (this.notesUnknownFields) this.misfit(() => unknownField(String(key)), key);
  }

  /** Notes that a fallback stands in for the value, so that a type which keeps the value is preferred. */
  fallBack(): void {
    if (this.purpose === "trial") this.notes.push({ steps: [VARIANT_MARK] });
  }

  /** Reads a part of a value, and adds its step to whatever is found there. */
  part(read: PlainRead, value: unknown, depth: number, step: string | number): unknown {
    const before = this.notes.length;
    const result = read(value, this, depth);
    if (this.notes.length !== before) this.locate(before, step);
    return result;
  }

  locate(firstNote: number, step: string | number): void {
    for (let index = firstNote; index < this.notes.length; index++) this.notes[index].steps.push(step);
  }

  /** Returns the depth that is left for a container's children. */
  descend(depth: number): number {
    if (depth < 1) throw new DecodeError(...overLimit("its nesting", this.settings.limits, "maxDepth"));
    return depth - 1;
  }

  /** Runs code of the user's, unless this pass only checks, or a gap has appeared since the count `gaps`. */
  build<T>(gaps: number, make: (argument: T, settings: ReadSettings) => unknown, argument: T): unknown {
    if (this.gaps !== gaps) return undefined;
    if (this.purpose !== "build") return void this.gaps++;
    return this.guard(make, argument);
  }

  /** Notes what `work` throws as a misfit. */
  guard<T>(work: (argument: T, settings: ReadSettings) => unknown, argument: T): unknown {
    try {
      return work(argument, this.settings);
    } catch (thrown) {
      const cause = causeOf(thrown);
      if (isStackOverflow(cause) || cause instanceof SchemaError) throw thrown;
      return this.misfit(() => thrown);
    }
  }

  /** Takes back the misfits that were noted since there were `misfits` of them. */
  forget(misfits: number, gaps: number): void {
    this.notes.length = Math.min(this.notes.length, misfits);
    [this.misfits, this.gaps] = [misfits, gaps];
  }

  /** What a reader would make of the value. */
  attempt(read: PlainRead, value: unknown, depth: number, ignoresRules = this.ignoresRules): Trial {
    const trial = new Pass("trial", this.settings, 1, this.choices);
    trial.ignoresRules = ignoresRules;
    read(value, trial, depth);
    const dropped = trial.notes.filter(({ error }) => !error).map(({ steps }) => steps.reverse());
    return { canRead: trial.misfits === 0, dropped, isExact: trial.adaptations + trial.notes.length === 0 };
  }

  /** Makes a choice once for each object. A value that holds itself meets the choice again, and gets `meanwhile`. */
  choose<T>(chooser: object, value: unknown, meanwhile: T, decide: () => T): T {
    if (!isObject(value)) return decide();
    const byValue = cached(this.choices, chooser, () => new Map());
    if (!byValue.has(value)) byValue.set(value, meanwhile).set(value, decide());
    return byValue.get(value) as T;
  }
}

/** Reads a whole value. No constructor runs unless all of it has passed the check. */
export function readPlain(
  read: PlainRead,
  value: unknown,
  settings: ReadSettings,
  maxMisfits: number,
): { value: unknown; misfits: readonly Note[] } {
  let pass = new Pass("check", settings, maxMisfits);
  let result = read(value, pass, settings.limits.maxDepth);
  if (pass.misfits === 0 && pass.gaps > 0) {
    pass = new Pass("build", settings, maxMisfits, pass.choices);
    result = read(value, pass, settings.limits.maxDepth);
  }
  return { value: result, misfits: pass.notes };
}
