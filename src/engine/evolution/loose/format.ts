import type { Declared, DeclaredField, DeclaredStruct, Family, Migration } from "../../shape/declared";
import type { LooseRead, Pass } from "./pass";

/** How one field of a struct is found in a loose object. */
export interface FieldForm {
  /** The keys that may hold it, its own name first. A field that is never read has none. */
  readonly keys: readonly string[];
  readonly read: LooseRead;
  /** Whether a value other than `undefined` counts as a missing key. */
  readonly isMissing?: (value: unknown) => boolean;
}

/** A field whose stored value today's type does not know, so that it was read as a fallback or got its default. */
export interface Replaced {
  readonly field: DeclaredField;
  readonly stored: unknown;
}

/** What a struct did not know of the loose object that it has read. */
export interface Unknown {
  /** The keys that it has no field for, with their values. */
  readonly entries?: readonly (readonly [key: string, value: unknown])[];
  /** The unknown constants. The tag of an unknown variant is one of them. */
  readonly replaced?: readonly Replaced[];
  /** The name of the unknown subclass that it stands in for. */
  readonly typeName?: string;
}

/** How a format keeps unknown data under `unknownFields: "keep"`. */
export interface Keeper {
  /** Checks the value of an unknown key, and gives what is kept of it. */
  readonly read: LooseRead;
  /** Adds to what a built object keeps. It may be called more than once for an object. What it throws is a misfit. */
  keep(built: unknown, struct: DeclaredStruct, unknown: Unknown): void;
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

/** Hands unknown data to the keeper, if all that was read since the mark `start` is built. Returns `built`. */
export function keep(
  keeper: Keeper,
  built: unknown,
  struct: DeclaredStruct,
  unknown: Unknown,
  pass: Pass,
  start: number,
): unknown {
  if (pass.hasBuiltAll(start)) pass.guard(() => keeper.keep(built, struct, unknown), undefined);
  return built;
}
