import { DEFAULT_LIMITS, type Limits, overLimit } from "../../../base/bytes/limits";
import { EncodeError } from "../../../base/errors/errors";
import { type Step, within } from "../../../base/errors/path";
import { cached } from "../../../base/support/collections";
import { type Class, classOf } from "../../../base/support/objects";
import { rulesWhereCarried } from "../../../declare/schema/view-rules";
import type { ClassTable } from "../../../engine/classes/contracts";
import { shared } from "../../../engine/classes/shared";
import { defaultTable } from "../../../engine/classes/table";
import { FAILED, tried } from "../../../engine/codec/values/read-back";
import { brokenRule, checkWritten } from "../../../engine/codec/values/rules";
import { type LooseRead, Pass, Reading } from "../../../engine/evolution/loose/pass";
import type { Rule } from "../../../engine/shape/building";
import type { MetPairs } from "../../../engine/shape/compare";
import type { Declared, DeclaredStruct, Family } from "../../../engine/shape/declared";
import { isWritten } from "../fields";
import type { Json, Mapping } from "../mapping";
import { currentTag } from "../tags";
import { asRead } from "./as-read";

/** Gives `undefined` for the value `undefined`. Whatever holds the value then leaves its key out, or writes `null`. */
type Write<Result> = (value: unknown, writing: Writing, depth: number) => Result | undefined;

export type JsonWrite = Write<Json>;
export type TextWrite = Write<string>;

/** What the writers share while they work on one value. */
export class Writing {
  /** How many views lie around the current place. Kept data is left out inside a view. */
  openViews = 0;
  /** Counts the floats and UUIDs that were written and will be read as slightly different values. */
  alteredByReading = 0;
  /** The objects that were read back, each with the one that it was found equal to. */
  foundEqual: MetPairs | undefined = undefined;
  private ownPass: Pass | undefined = undefined;
  private builtInUnion: Pass["builtInUnion"] = undefined;

  constructor(
    private readonly limits: Limits = DEFAULT_LIMITS,
    readonly table: ClassTable = defaultTable,
  ) {}

  /** The pass in which unions find out how their JSON would be read. */
  get pass(): Pass {
    return (this.ownPass ??= new Pass("check", new Reading({ limits: this.limits, refusesUnknownFields: false }), 1));
  }

  /**
   * The value that JSON would be read as, if any. The unions inside it that were read back before are not read again.
   */
  readBack(read: LooseRead, json: Json, depth: number): { value: unknown } | undefined {
    const pass = new Pass("build", this.pass.reading, 1);
    pass.builtInUnion = this.builtInUnion ??= new Map();
    const value = read(json, pass, depth);
    return pass.misfits === 0 ? { value } : undefined;
  }

  /** Returns the depth that is left for a container's children. */
  descend(depth: number): number {
    if (depth < 1) throw new EncodeError(...overLimit("its nesting", this.limits, "maxDepth"));
    return depth - 1;
  }
}

/** Refuses a value that meets its rules, but would be read as one that does not. */
function checkAsRead(type: Declared, rules: readonly Rule[], value: unknown, mapping: Mapping): void {
  const broken = tried(() => brokenRule(rules, asRead(type, value, mapping)));
  if (broken === FAILED || !broken) return;
  const message = `${broken.message}. That is so once it is read, with floats rounded to 32 bits and UUIDs in small letters.`;
  checkWritten([{ ...broken, message, check: () => false }], value);
}

export function withRulesChecked<Result>(type: Declared, mapping: Mapping, write: Write<Result>): Write<Result> {
  const rules = !mapping.writesUnchecked && rulesWhereCarried(type, isWritten);
  if (!rules) return write;
  // The other keywords give the same answer for a value and for what it is read as.
  const sensitive = rules.filter(({ keyword }) => !keyword || keyword.name === "pattern");
  return (value, writing, depth) => {
    const { alteredByReading } = writing;
    const result = write(value, writing, depth);
    checkWritten(rules, value);
    if (writing.alteredByReading !== alteredByReading && sensitive.length > 0)
      checkAsRead(type, sensitive, value, mapping);
    return result;
  };
}

/**
 * Finds or makes a writer. Every cycle passes through a struct, so making its writer on first use lets a type hold
 * itself.
 */
export function lazyForStructs<Result>(
  writers: WeakMap<Declared, Write<Result>>,
  type: Declared,
  make: () => Write<Result>,
): Write<Result> {
  let write: Write<Result> | undefined;
  const standIn: Write<Result> = (value, writing, depth) => {
    if (!write) writers.set(type, (write = make()));
    return write(value, writing, depth);
  };
  return cached(writers, type, type.kind === "struct" ? () => standIn : make);
}

/** Writes each value with the writer for its class. `writerOf` gets the key of the tag, if that is to be written. */
export function familyWriter<Result>(
  family: Family,
  mapping: Mapping,
  writerOf: (variant: DeclaredStruct, tagKey: string | undefined) => Write<Result>,
): Write<Result> {
  const tagNow = currentTag(family, mapping);
  const find = (value: unknown): Write<Result> => {
    const [variant, { key, isWrittenForBase }] = [family.variantOf(value), tagNow()];
    return writerOf(variant, variant.name !== family.base?.name || isWrittenForBase ? key : undefined);
  };
  // Looking a class up is slow. The answer holds until some class changes.
  let [byClass, foundAt] = [new WeakMap<Class, Write<Result>>(), shared.changes];
  return (value, writing, depth) => {
    if (foundAt !== shared.changes) [byClass, foundAt] = [new WeakMap(), shared.changes];
    const Actual = classOf(value);
    const write = Actual ? (byClass.get(Actual) ?? cached(byClass, Actual, () => find(value))) : find(value);
    return write(value, writing, depth);
  };
}

/** Writes the parts of `owner`, and adds the step of the one that fails to its path. */
export function each<T>(
  count: number,
  owner: unknown,
  stepAt: (index: number) => Step | undefined,
  write: (index: number) => T,
): T[] {
  const written = new Array<T>(count);
  let index = 0;
  try {
    for (; index < count; index++) written[index] = write(index);
  } catch (error) {
    const step = stepAt(index);
    throw step === undefined ? error : within(error, step, owner);
  }
  return written;
}
