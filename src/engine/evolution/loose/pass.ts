import { overLimit } from "../../../base/bytes/limits";
import { DecodeError, type ErrorCode, isStackOverflow, SchemaError } from "../../../base/errors/errors";
import { causeOf } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import type { ReadSettings } from "../../shape/building";
import { unknownField } from "../../shape/struct";
import { cached } from "../../../base/support/collections";
import { isObject } from "../../../base/support/objects";
import { VARIANT_MARK } from "../audit";
import { type Drop, type Dropped, droppedFrom } from "../dropped";
import type { Attempt } from "../migration-rule";

/** Reads one loose value as one type. It notes each misfit in the pass, and then returns nothing of use. */
export type LooseRead = (value: unknown, pass: Pass, depth: number) => unknown;

/** Something that was found at one place in the value. */
export interface Note {
  /** Innermost first. The steps are added as the readers return. */
  readonly steps: (string | number)[];
  /** Makes the error for a misfit. Without it, the note is about something that was dropped. */
  readonly error?: () => unknown;
  /** What was dropped there, if not all of it. */
  readonly below?: Dropped | "all";
}

export interface Trial extends Attempt {
  /** Nothing had to be supplied, widened or renamed. */
  readonly isExact: boolean;
  readonly result: unknown;
  /** Some of the result was not built. */
  readonly hasGap: boolean;
}

/**
 * A `check` runs no constructor or conversion, and builds only what needs none. A `build` follows it if something is
 * left to build. A `trial` is a check that asks whether one of several types would do.
 */
type Purpose = "check" | "build" | "trial";

/** The attempts that were made for each object, and the variants and migrations that were chosen. */
type Choices = Map<unknown, Map<unknown, unknown>>;

/** One walk over a loose value. */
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
  private ownChoices: Choices | undefined = undefined;

  constructor(
    readonly purpose: Purpose,
    readonly settings: ReadSettings,
    private readonly maxMisfits: number,
    /** The first pass over the same value, if this is a later one. */
    private readonly first?: Pass,
  ) {
    this.notesUnknownFields = purpose === "trial" || settings.refusesUnknownFields;
  }

  /** All passes over one value share this table. It is made on first use, because most values need none. */
  private get choices(): Choices {
    return ((this.first ?? this).ownChoices ??= new Map());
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
  part(read: LooseRead, value: unknown, depth: number, step: string | number): unknown {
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

  /** What a reader would make of the value. It is found out once for each object. */
  attempt(read: LooseRead, value: unknown, depth: number, ignoresRules = this.ignoresRules): Trial {
    const known = isObject(value) ? this.trialsOf(read, ignoresRules) : undefined;
    const earlier = known?.get(value);
    if (earlier) return earlier;
    known?.set(value, undefined);
    const pass = new Pass("trial", this.settings, 1, this.first ?? this);
    pass.ignoresRules = ignoresRules;
    const result = read(value, pass, depth);
    const drops = pass.notes
      .filter(({ error }) => !error)
      .map(({ steps, below }): Drop => [steps.reverse(), below ?? "all"]);
    const { misfits, adaptations, gaps } = pass;
    const trial = {
      canRead: misfits === 0,
      dropped: droppedFrom(drops),
      isExact: adaptations + pass.notes.length === 0,
      result,
      hasGap: gaps > 0,
    };
    known?.set(value, trial);
    return trial;
  }

  /**
   * Reads a value with the reader that a choice has picked. A trial takes over what the attempt has found, or else each
   * level of nested choices would walk all the levels below it again.
   */
  follow(read: LooseRead, value: unknown, depth: number): unknown {
    if (this.purpose !== "trial" || !isObject(value)) return read(value, this, depth);
    const known = this.trialsOf(read, this.ignoresRules);
    // The attempt is still under way if the value holds itself.
    if (known.has(value) && !known.get(value)) return read(value, this, depth);
    const { canRead, dropped, isExact, hasGap, result } = this.attempt(read, value, depth);
    if (!canRead) return this.misfit(() => "it does not fit.");
    for (const [step, below] of dropped) this.notes.push({ steps: [step as string | number], below });
    this.adaptations += Number(!isExact);
    this.gaps += Number(hasGap);
    return result;
  }

  private trialsOf(read: LooseRead, ignoresRules: boolean): Map<unknown, Trial | undefined> {
    const byReader = cached(this.choices, ignoresRules, () => new Map());
    return cached(byReader, read, () => new Map()) as Map<unknown, Trial | undefined>;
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
export function readLoose(
  read: LooseRead,
  value: unknown,
  settings: ReadSettings,
  maxMisfits: number,
): { value: unknown; misfits: readonly Note[] } {
  let pass = new Pass("check", settings, maxMisfits);
  let result = read(value, pass, settings.limits.maxDepth);
  if (pass.misfits === 0 && pass.gaps > 0) {
    pass = new Pass("build", settings, maxMisfits, pass);
    result = read(value, pass, settings.limits.maxDepth);
  }
  return { value: result, misfits: pass.notes };
}
