import { overLimit } from "../../../base/bytes/limits";
import { DecodeError, type ErrorCode, isStackOverflow, SchemaError } from "../../../base/errors/errors";
import { causeOf } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { cached } from "../../../base/support/collections";
import type { Carried } from "../../../base/support/kept";
import { isObject } from "../../../base/support/objects";
import type { ReadSettings } from "../../shape/building";
import { unknownField } from "../../shape/struct";
import { VARIANT_MARK } from "../audit";
import { type Drop, type Dropped, droppedFrom } from "../dropped";
import type { Attempt } from "../migration-rule";

// A loose value is one that came without a type: JSON, or a value that was stored untyped. A misfit is a place where it
// does not fit the type that it is read as.

/** Reads one loose value as one type. It notes each misfit in the pass, and then returns nothing of use. */
export type LooseRead = (value: unknown, pass: Pass, depth: number) => unknown;

type Steps = (string | number)[];

/** What the sender of a value is told about a misfit. It quotes no input, and gives no advice about code. */
export interface Complaint {
  readonly code: string;
  readonly message: string;
}

export const MISSING: Complaint = { code: "required", message: "is required" };
export const mustBe = (wanted: string): Complaint => ({ code: "type", message: `must be ${wanted}` });

/** A misfit. In a trial it may also be a part of the value that was dropped. */
export interface Note {
  /** Innermost first. The steps are added as the readers return. */
  readonly steps: Steps;
  /** Makes the error for the programmer. Without it, the note is about something that was dropped. */
  readonly error?: () => unknown;
  readonly complaint?: Complaint;
  /** What was dropped there, if not all of it. */
  readonly below?: Dropped | "all";
}

/** What one type would make of a value. */
export interface Trial extends Attempt {
  /** Nothing had to be supplied, widened or renamed. */
  readonly isExact: boolean;
  readonly isLenient: boolean;
  readonly result: unknown;
  /** Whether `result` is all there, which it is not if building it takes code of the user's. */
  readonly isComplete: boolean;
  /** The first misfit, if there is one. */
  readonly misfit?: Note;
}

/**
 * A `check` runs no constructor or conversion, and builds only what needs none. A `build` follows it if something is
 * left to build. A `trial` is a check that asks whether one of several types would do.
 */
type Purpose = "check" | "build" | "trial";

const NOTHING_DROPPED: Dropped = new Map();

/** The estimated memory of one remembered choice, in bytes. */
const CHOICE_HEAP = 256;

/** A trial passes on only this many of the outermost steps to its misfit, so that a deep one is cheap to copy. */
const MAX_TRIAL_STEPS = 16;

/** What all passes over one value share. */
export class Reading {
  /** Counts the choices that were asked for, which shows whether one choice had others inside it. */
  choicesMade = 0;
  /** The outcome of each remembered choice: by whether rules were ignored, by what chose, and by object. */
  choices: readonly Map<object, Map<unknown, unknown>>[] | undefined = undefined;

  /** Nobody else holds the value, so a part that needs no change may become a part of the result. */
  ownsValue = false;

  constructor(
    readonly settings: ReadSettings,
    /** Takes memory from the budget of the value, if it has one. */
    readonly charge?: (bytes: number) => void,
  ) {}
}

/** One walk over a loose value. */
export class Pass {
  readonly settings: ReadSettings;
  readonly notes: Note[] = [];
  misfits = 0;
  /** The pass only informs a choice, so what it makes is not kept, charged for or reported. */
  readonly isTrial: boolean;
  /** The pass runs constructors and conversions, and what it makes is the result. */
  readonly builds: boolean;
  /** Counts the values that are misfits or wait for the build. An object that holds one is not built either. */
  unbuilt = 0;
  /** Counts the values that were supplied, widened or found under an alias. */
  adaptations = 0;
  /** A spelling was taken that only a lenient reader knows, such as base64url. Any type that needs none comes first. */
  isLenient = false;
  /** Whether it matters which keys are unknown. */
  readonly notesUnknownFields: boolean;
  ignoresRules = false;
  /** All that the objects which this pass has built keep. */
  readonly kept: Carried[] = [];
  /** While a union may yet go on to another variant: what the unions inside it have built, by union and by object. */
  builtInUnion: Map<object, Map<unknown, { result: unknown } | undefined>> | undefined = undefined;

  constructor(
    purpose: Purpose,
    readonly reading: Reading,
    private readonly maxMisfits: number,
  ) {
    const settings = (this.settings = reading.settings);
    this.isTrial = purpose === "trial";
    this.builds = purpose === "build";
    this.notesUnknownFields = this.isTrial || (settings.refusesUnknownFields && !settings.keepsUnknownFields);
  }

  /** Whether the result may hold parts of the value. A variant that fails could have changed them for the next one. */
  get mayReuse(): boolean {
    return this.reading.ownsValue && this.builtInUnion === undefined;
  }

  /** Whether enough misfits have been found to stop looking. */
  get isFull(): boolean {
    return this.misfits >= this.maxMisfits;
  }

  /** Notes a misfit, given its error or its reason. The function is called only if the misfit is reported. */
  misfit(problem: () => unknown, complaint?: Complaint, step?: string | number, code?: ErrorCode): undefined {
    const error = (): unknown => {
      const made = problem();
      return typeof made === "string" ? new DecodeError(made, { code: code ?? "invalid-value" }) : made;
    };
    return this.note({ steps: step === undefined ? [] : [step], error, complaint });
  }

  note(misfit: Note): undefined {
    if (!this.isFull) this.notes.push(misfit);
    this.misfits++;
    this.unbuilt++;
    return undefined;
  }

  expected(wanted: string, value: unknown, step?: string | number, code?: ErrorCode): undefined {
    return this.misfit(() => `expected ${wanted}, got ${show(value)}.`, mustBe(wanted), step, code);
  }

  /** Notes a key that the type has no field for. */
  skip(key: string | number): void {
    if (this.isTrial) this.notes.push({ steps: [key] });
    else if (this.notesUnknownFields)
      this.misfit(() => unknownField(String(key)), { code: "unknown-field", message: "is not a known field" }, key);
  }

  /** Notes that a fallback stands in for the value, so that a type which keeps the value is preferred. */
  fallBack(): void {
    if (this.isTrial) this.notes.push({ steps: [VARIANT_MARK] });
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

  /** A reader takes a mark before it reads the parts of a value, to give it to `hasBuiltAll` afterwards. */
  mark(): number {
    return this.unbuilt;
  }

  /** Whether all that was read since the mark is there, so that something can be made of it. */
  hasBuiltAll(since: number): boolean {
    return this.unbuilt === since;
  }

  /** Leaves the value at hand for the build. */
  postpone(): undefined {
    return void this.unbuilt++;
  }

  /** Runs code of the user's, or postpones it if this pass only checks. */
  build<T>(make: (argument: T, settings: ReadSettings) => unknown, argument: T): unknown {
    return this.builds ? this.guard(make, argument) : this.postpone();
  }

  /** Notes what `work` throws as a misfit. */
  guard<T>(work: (argument: T, settings: ReadSettings) => unknown, argument: T, complaint?: Complaint): unknown {
    try {
      return work(argument, this.settings);
    } catch (thrown) {
      const cause = causeOf(thrown);
      if (isStackOverflow(cause) || cause instanceof SchemaError) throw thrown;
      return this.misfit(() => thrown, complaint);
    }
  }

  /** What a reader would make of the value. */
  attempt(read: LooseRead, value: unknown, depth: number, ignoresRules = this.ignoresRules): Trial {
    const pass = new Pass("trial", this.reading, 1);
    pass.ignoresRules = ignoresRules;
    const result = read(value, pass, depth);
    const { notes, misfits, adaptations, unbuilt, isLenient } = pass;
    const drops = notes
      .filter(({ error }) => !error)
      .map(({ steps, below }): Drop => [steps.reverse(), below ?? "all"]);
    return {
      canRead: misfits === 0,
      dropped: drops.length === 0 ? NOTHING_DROPPED : droppedFrom(drops),
      isExact: adaptations + notes.length === 0 && !isLenient,
      isLenient,
      result,
      isComplete: unbuilt === 0,
      misfit: notes.find(({ error }) => error),
    };
  }

  /**
   * Reads a value with the reader that a choice has picked. A trial takes over what an earlier one has found, or else
   * each level of nested choices would walk all the levels below it again.
   */
  follow(read: LooseRead, value: unknown, depth: number, known?: Trial): unknown {
    if (!this.isTrial || !isObject(value)) return read(value, this, depth);
    const trial = known ?? this.choose<Trial | null>(read, value, null, () => this.attempt(read, value, depth));
    // The trial is still under way if the value holds itself.
    if (!trial) return read(value, this, depth);
    if (trial.misfit) return this.note({ ...trial.misfit, steps: trial.misfit.steps.slice(-MAX_TRIAL_STEPS) });
    for (const [step, below] of trial.dropped) this.notes.push({ steps: [step as string | number], below });
    this.adaptations += Number(!trial.isExact);
    this.isLenient ||= trial.isLenient;
    this.unbuilt += Number(!trial.isComplete);
    return trial.result;
  }

  /** Makes a choice for an object. A value that holds itself meets the choice again, and then gets `meanwhile`. */
  choose<T>(chooser: object, value: unknown, meanwhile: T, decide: () => T): T {
    if (!isObject(value)) return decide();
    const { reading } = this;
    const made = ++reading.choicesMade;
    const byChooser = (reading.choices ??= [new Map(), new Map()])[Number(this.ignoresRules)];
    const byValue = cached(byChooser, chooser, () => new Map());
    if (byValue.has(value)) return byValue.get(value) as T;
    byValue.set(value, meanwhile);
    const choice = decide();
    // A choice with no other inside it is made again only a few times, which costs less than keeping it. With
    // references, though, any number of places may hold the object.
    if (reading.choicesMade === made && !this.settings.graph) byValue.delete(value);
    else {
      reading.charge?.(CHOICE_HEAP);
      byValue.set(value, choice);
    }
    return choice;
  }
}

/** A reader that hands what `read` gives to code of the user's, such as a conversion. */
export function converting(read: LooseRead, convert: (value: unknown, settings: ReadSettings) => unknown): LooseRead {
  return (value, pass, depth) => {
    const start = pass.mark();
    const result = read(value, pass, depth);
    return pass.hasBuiltAll(start) ? pass.build(convert, result) : undefined;
  };
}

/** Reads a whole value. No constructor runs unless all of it has passed the check. */
export function readLoose(
  read: LooseRead,
  value: unknown,
  reading: Reading,
  maxMisfits: number,
): { value: unknown; misfits: readonly Note[]; pass: Pass } {
  const { maxDepth } = reading.settings.limits;
  let pass = new Pass("check", reading, maxMisfits);
  const start = pass.mark();
  let result = read(value, pass, maxDepth);
  if (pass.misfits === 0 && !pass.hasBuiltAll(start)) {
    pass = new Pass("build", reading, maxMisfits);
    result = read(value, pass, maxDepth);
  }
  return { value: result, misfits: pass.notes, pass };
}
