import type { ByteReader } from "../../base/bytes/reader";
import type { FatewireError } from "../../base/errors/errors";
import type { Building, Property, ReadSettings, Rule } from "./building";
import type { Declared, Migration } from "./declared";
import type { Stored, StoredStruct } from "./stored";
import type {
  AdapterWire,
  ArrayWire,
  EnumWire,
  FieldWire,
  Leaf,
  MapWire,
  OptionalWire,
  PolymorphicWire,
  StructWire,
  UnionWire,
  UntypedWire,
} from "./wire";

/**
 * How to read stored bytes as today's values, and what that loses. Readers are compiled from plans. A declared type has
 * all that a plan needs, and so is the plan for the bytes that it wrote itself.
 */
export type Plan = PlanNotes &
  (
    | Leaf
    | EnumPlan
    | ArrayWire<Plan>
    | MapWire<Plan>
    | OptionalPlan
    | StructPlan
    | PolymorphicPlan
    | UnionWire<Plan>
    | MappedPlan
    | ConvertedPlan
    | AdapterPlan
    | UntypedPlan
    | LazyPlan
    | RefusalPlan
  );

/** A type in any of its three roles, for code that looks only at the wire form. */
export type Shape = Stored | Plan;

/** Something that a plan does to stored data besides reading it. */
export interface Loss {
  readonly cause:
    // These make the stored type unreadable.
    | "mismatch"
    | "missing field"
    | "unknown class"
    // These refuse only some values.
    | "unknown variant"
    | "out of range"
    // These read every value, and keep only a part of some.
    | "skipped field"
    | "fallback";
  /** The field that it is about, if it is about one. */
  readonly field?: string;
  /** The constant, variant or class that it is about, if it is about one. */
  readonly subject?: string;
  /** What happens, and the remedy. */
  readonly reason: string;
}

export interface PlanNotes {
  readonly rules?: readonly Rule[];
  /** What this node loses, leaving its children aside. It is a function because finding out may run a constructor. */
  readonly losses?: () => readonly Loss[];
  /** What the plan was made from. With references, this decides whether two plans may share an object. */
  readonly origin?: { readonly stored: Stored; readonly wanted?: Declared };
  /**
   * Set where a stored union is read as one struct, and gives the error for that if it were not allowed. This reading
   * comes last, so the choice of a migration or of a variant goes by that error.
   */
  readonly lastResort?: () => FatewireError;
  /** The object is read for this migration alone, which may therefore change it. */
  readonly privateTo?: Migration;
}

export interface EnumPlan extends EnumWire {
  /** `undefined` stands for a stored constant that today's enum lacks. */
  readonly values: readonly unknown[];
}

export interface OptionalPlan extends OptionalWire<Plan> {
  /** Makes the value for an absent one, where that is not simply `absent`. */
  readonly ifAbsent?: () => unknown;
}

export interface FieldPlan extends FieldWire<Plan>, Property {}

/** A field of today's that the stored data lacks. */
export interface AddedField extends Property {
  readonly supply: () => unknown;
}

export interface StructPlan extends StructWire<FieldPlan>, Building, PlanNotes {
  /** Their values follow those of the stored fields. */
  readonly added?: readonly AddedField[];
  /** Supplies the added fields that the class has not initialised, and attaches kept data. */
  readonly finish?: (built: unknown, values: readonly unknown[], settings: ReadSettings) => void;
  /** Whether `finish` attaches kept data. Only then does generated code pass it the values that were read. */
  readonly keeps?: boolean;
  /** Throws for the first stored field that today's type lacks, or for a class that is read as plain data. */
  readonly refuseUnknown?: () => never;
}

export interface PolymorphicPlan extends PolymorphicWire {
  readonly base?: StructPlan;
  /** In the fixed layout: the plan for a value that is stored behind these type names. */
  readonly variantNamed?: (name: string, supertypes: readonly string[]) => Plan | undefined;
  /** In a stream: the plan for a value of a class that the stream has declared. */
  readonly select?: (stored: StoredStruct) => Plan;
}

export interface MappedPlan {
  readonly kind: "mapped";
  readonly base: Plan;
  readonly fromBase: (base: unknown) => unknown;
  readonly isBox?: boolean;
}

/** A conversion that evolution has put in: a widening, a migration, or the reading of an untyped value. */
export interface ConvertedPlan {
  readonly kind: "converted";
  readonly base: Plan;
  readonly convert: (base: unknown, settings: ReadSettings) => unknown;
  readonly migration?: Migration;
}

export interface AdapterPlan extends AdapterWire {
  readonly table: object;
  readonly read: (reader: ByteReader) => unknown;
}

export interface UntypedPlan extends UntypedWire {
  readonly instances: PolymorphicPlan;
}

/** A plan that is made when it is first needed. */
export interface LazyPlan {
  readonly kind: "lazy";
  readonly stored: Stored;
  /** Takes the types that the stream has declared. */
  readonly plan: (declared: readonly Stored[]) => Plan;
  /** Whether the result depends on those types. */
  readonly variesByStream?: boolean;
}

/** Reading a value here is an error. */
export interface RefusalPlan {
  readonly kind: "refusal";
  readonly stored: Stored;
  readonly error: () => FatewireError;
}

/** A copy of a plan with more notes. Unlike a spread, it does not make a struct plan its fields ahead of time. */
export function noted<P extends Plan>(plan: P, notes: PlanNotes): P {
  return Object.assign(Object.defineProperties({} as P, Object.getOwnPropertyDescriptors(plan)), notes);
}

/** Adds a list that is made on first use. A plan can then hold itself, and no type is too deep to plan. */
export function withLazyList<T extends object, Key extends string, Item>(
  target: T,
  key: Key,
  make: () => Item[],
): T & Record<Key, Item[]> {
  let list: Item[] | undefined;
  return Object.defineProperty(target, key, {
    get: () => (list ??= make()),
    enumerable: true,
    configurable: true,
  }) as T & Record<Key, Item[]>;
}
