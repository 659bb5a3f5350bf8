// A part is a declared type in the form that deltas work with. `roles.ts` says which type becomes which part.
import type { Rule } from "../../../engine/shape/building";
import type { DeclaredStruct, Family } from "../../../engine/shape/declared";
import type { Read, Write } from "../../../engine/shape/wire";

export type Part = ValuePart | ChoicePart | CollectionPart | ObjectPart;

interface AnyPart {
  /** It is an object, or can hold one. */
  readonly holdsObjects: boolean;
  /** A value has none here, because its codecs check them. */
  readonly rules?: readonly Rule[];
}

export interface ValuePart extends AnyPart {
  readonly kind: "value";
  /** Its state is the value itself. The state of any other value is `Encoded`. */
  readonly isPrimitive: boolean;
  /** The memory that every value of the type takes. */
  readonly heap: number;
  readonly write: Write;
  readonly read: Read;
}

/** An optional, a union, or the wrapper of a recursive type, behind which there may be an object or a collection. */
export interface ChoicePart extends AnyPart {
  readonly kind: "choice";
  readonly options: readonly Part[];
  readonly pick: (value: unknown) => number;
}

export interface CollectionPart extends AnyPart {
  readonly kind: "collection";
  readonly form: "array" | "set" | "map" | "record" | "bare";
  readonly key?: Part;
  readonly item: Part;
  /** An edit may copy one item to several places. */
  readonly mayRepeat: boolean;
  /** Refuses keys or members that become equal by being stored. */
  readonly checkDistinct?: (keys: readonly unknown[]) => void;
}

/** It has either one type, or a family of classes. */
export interface ObjectPart extends AnyPart {
  readonly kind: "object";
  readonly type?: ObjectType;
  readonly family?: Family;
  /** The classes of the family that have occurred: by constructor for a writer, and by type name for a reader. */
  readonly variants: Map<unknown, { readonly type: ObjectType; readonly rules?: readonly Rule[] }>;
}

/** A class or a struct. One object is tracked once for each of these that it is written as. */
export class ObjectType {
  /** One for each field, in the order in which they are stored. */
  readonly parts: Part[] = [];
  /** The indexes of the fields that a constructor, `create` or a decoder takes, and of all others. */
  readonly arguments: number[] = [];
  readonly assigned: number[] = [];
  /** The first writer and the first reader of the type leave these here, which is faster than a look-up. */
  comparison: Comparison | undefined = undefined;
  recipe: Recipe | undefined = undefined;

  constructor(
    readonly struct: DeclaredStruct,
    readonly fingerprint: string,
  ) {}
}

/** Gives the state of a field's value, which is `old` itself if nothing has changed. */
export type CaptureField = (part: Part, value: unknown, old: unknown) => unknown;

type List = readonly unknown[];

export interface Comparison {
  /** Compares an object's assigned fields with their states. If any differs, it returns a copy that has the new ones. */
  readonly fields: (object: unknown, sent: List, capture: CaptureField) => unknown[] | undefined;
  /** For a type of primitives alone. It goes through a list while each object is in its old place, and says how far. */
  readonly list?: (now: List, old: List, from: number, walk: number, changed: unknown[]) => number;
}

export interface Recipe {
  /** The indexes of the assigned fields, in the order of their declaration. */
  readonly order: readonly number[];
  readonly assigners: readonly ((object: unknown, value: unknown) => void)[];
  readonly hasSetters: boolean;
}
