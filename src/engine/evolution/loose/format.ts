import type { Carrier } from "../../../base/support/kept";
import { isObject } from "../../../base/support/objects";
import type { ReadSettings } from "../../shape/building";
import type { Declared, DeclaredField, DeclaredStruct, Family, Migration } from "../../shape/declared";
import { LooseKept, type Unknown } from "../keep/loose";
import type { LooseRead, Pass } from "./pass";

/** How one field of a struct is found in a loose object. */
export interface FieldForm {
  /** The keys that may hold it, its own name first. A field that is never read has none. */
  readonly keys: readonly string[];
  readonly read: LooseRead;
  /** Whether a value other than `undefined` counts as a missing key. */
  readonly isMissing?: (value: unknown) => boolean;
}

/** How a format keeps unknown data under `unknownFields: "keep"`. */
export interface Keeper {
  /** Checks the value of an unknown key, and gives what is kept of it. */
  readonly read: LooseRead;
  /** The key under which objects carry it. */
  readonly key: keyof Carrier;
  /** The loose value that is written for a value of the type. */
  write(type: Declared, value: unknown, settings: ReadSettings): unknown;
  /** What to throw for an object that cannot carry it. */
  refusal(struct: DeclaredStruct): Error;
  /** The struct with all its fields, and the part of the unknown data that it may keep. */
  sift?(struct: DeclaredStruct, unknown: Unknown): [DeclaredStruct, Unknown];
}

/** What differs between the formats of loose values. */
export interface LooseFormat {
  /** Whether the values are JavaScript's own, as untyped ones are. Then a key that holds `undefined` is present. */
  readonly hasUndefined: boolean;
  /** Without it, unknown data is skipped under `"keep"` too. */
  readonly keeper?: Keeper;
  readerOf(type: Declared): LooseRead;
  fieldForm(struct: DeclaredStruct, field: DeclaredField): FieldForm;
  /** Whether the value is an object whose keys a struct could read. */
  isRecord(value: unknown): value is object;
  /** Whether a key that no field reads still belongs to the struct, as its type name does. */
  passesOver(struct: DeclaredStruct, key: string, item: unknown): boolean;
  /** A quick test that rules a variant out. It may pass one that does not fit. */
  mayTake(variant: Declared): (value: unknown) => boolean;
  /** The name of the class that the value says it is of, where it is read as this type. */
  typeNameOf(value: unknown, type: Declared): unknown;
  /** The struct of the family that reads a value with this type name, if there is one. */
  variantIn(family: Family, name: unknown): DeclaredStruct | undefined;
  /** The reader of a migration's old type, which gives an object that the migration may change. */
  oldReader(migration: Migration, today: Declared): LooseRead;
}

/** The keeper of the format, if this pass is to keep what this struct does not know. */
export function keeperFor(format: LooseFormat, struct: DeclaredStruct, pass: Pass): Keeper | undefined {
  const keeps = pass.settings.keepsUnknownFields && !pass.isTrial;
  return keeps && struct.form === "record" && !struct.isView ? format.keeper : undefined;
}

/** Adds to what an object keeps, if all that was read since the mark `start` is built. Returns `built`. */
export function keep(
  keeper: Keeper,
  built: unknown,
  struct: DeclaredStruct,
  unknown: Unknown,
  pass: Pass,
  start: number,
): unknown {
  const add = (): void => {
    const [readAs, more] = keeper.sift?.(struct, unknown) ?? [struct, unknown];
    // The fields of an object are read first, and then its class or its tag may turn out to be unknown too.
    const isAgain = pass.kept.length > 0 && pass.kept.at(-1) === (built as Carrier | undefined)?.[keeper.key];
    const earlier = isAgain ? (pass.kept.pop() as LooseKept) : new LooseKept(readAs);
    const kept = earlier.adding(built, more, (type, value) => keeper.write(type, value, pass.settings));
    if (kept.keys().length === 0 && kept.typeName === undefined) return;
    if (!isObject(built) || !Reflect.set(built, keeper.key, kept)) throw keeper.refusal(readAs);
    pass.kept.push(kept);
  };
  if (pass.hasBuiltAll(start)) pass.guard(add, undefined);
  return built;
}
