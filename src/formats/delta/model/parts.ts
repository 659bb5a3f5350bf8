// A part is a declared type in the form that deltas work with. `roles.ts` says which type becomes which part.
import type { Rule } from "../../../engine/shape/building";
import type { Declared, DeclaredStruct, Family } from "../../../engine/shape/declared";
import type { Read, Write } from "../../../engine/shape/wire";

export type Part = ValuePart | ChoicePart | CollectionPart | ObjectPart;

export interface ValuePart {
  readonly kind: "value";
  readonly holdsObjects: false;
  /** Its state is the value itself. The state of any other value is `Encoded`. */
  readonly isPrimitive: boolean;
  /** The memory that every value of the type takes. */
  readonly heap: number;
  /** The two codecs check the value's rules too. */
  readonly write: Write;
  readonly read: Read;
}

interface Ruled {
  /** It is an object, or can hold one. */
  readonly holdsObjects: boolean;
  readonly rules: readonly Rule[] | undefined;
}

/** An optional, a union, or the wrapper of a recursive type, behind which there may be an object or a collection. */
export interface ChoicePart extends Ruled {
  readonly kind: "choice";
  readonly options: readonly Part[];
  readonly pick: (value: unknown) => number;
}

export interface CollectionPart extends Ruled {
  readonly kind: "collection";
  readonly form: "array" | "set" | "map" | "record" | "bare";
  /** Only a map or a record has one. */
  readonly key: Part | undefined;
  readonly item: Part;
  /** An edit may copy one item to several places. */
  readonly mayRepeat: boolean;
  /** Refuses keys or members that become equal by being stored. */
  readonly checkDistinct: ((keys: readonly unknown[]) => void) | undefined;
}

export interface ObjectPart extends Ruled {
  readonly kind: "object";
  /** It has either one type, or a family of classes. */
  readonly type: ObjectType | undefined;
  readonly family: Family | undefined;
  /** The classes of the family that have occurred: by constructor for a writer, and by type name for a reader. */
  readonly variants: Map<unknown, Variant>;
}

export interface Variant {
  readonly type: ObjectType;
  readonly rules: readonly Rule[] | undefined;
}

/** A class or a struct. One object is tracked once for each of these that it is written as. */
export interface ObjectType {
  readonly struct: DeclaredStruct;
  readonly fingerprint: string;
  /** One for each field, in the order in which they are stored. */
  readonly parts: readonly Part[];
  /** The indexes of the fields that a constructor, `create` or a decoder takes, and of all others. */
  readonly arguments: readonly number[];
  readonly assigned: readonly number[];
  /** The first writer of the type leaves its comparison here, where the next finds it faster than in a map. */
  compare: Comparison | undefined;
}

export interface Capturing {
  /** The state of a field's value. It is `old` itself if nothing has changed. */
  field(part: Part, value: unknown, old: unknown): unknown;
}

/** Compares an object's assigned fields with their states. If any differs, it returns a copy that has the new ones. */
export type Comparison = (object: unknown, sent: readonly unknown[], capture: Capturing) => unknown[] | undefined;

export type CollectionType = Extract<Declared, { kind: "array" | "map" }>;
