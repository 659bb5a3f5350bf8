import type { ByteReader } from "../../base/bytes/reader";
import type { ByteWriter } from "../../base/bytes/writer";

// How values lie on the wire. Stored types, declared types and plans all have these members, and each adds its own.

/** `depth` is the number of levels of nesting still allowed. */
export type Write = (writer: ByteWriter, value: unknown, depth: number) => void;
export type Read = (reader: ByteReader, depth: number) => unknown;

export interface ScalarWire {
  readonly kind: "scalar";
  readonly name: string;
  readonly tag: number;
  /** The fewest bytes that a value takes in the fixed layout. */
  readonly size: number;
  /** For integers, the number of bits; negative if they are signed. */
  readonly bits?: number;
  readonly fits: (value: unknown) => boolean;
  readonly write: Write;
  readonly read: Read;
}

interface Counted {
  /** Whether the length, count or ordinal is a varint in the fixed layout too. */
  readonly varint: boolean;
}

export interface StringWire extends Counted {
  readonly kind: "string";
}

export interface TypedArrayWire extends Counted {
  readonly kind: "typedArray";
  /** The name of the array's class. */
  readonly name: string;
}

/** The type of `unit(value)`. */
export interface ConstantWire {
  readonly kind: "constant";
  readonly value: unknown;
  /** Whether a descriptor holds the value. It cannot hold an object, and version 1 holds no value at all. */
  readonly isStored: boolean;
}

/** The kinds that are the same in a stored type, a declared type and a plan. */
export type Leaf = ScalarWire | StringWire | TypedArrayWire | ConstantWire;

export interface EnumWire extends Counted {
  readonly kind: "enum";
  readonly names: readonly string[];
}

export interface ArrayWire<Child> extends Counted {
  readonly kind: "array";
  readonly form: "array" | "set";
  readonly element: Child;
}

export interface MapWire<Child> extends Counted {
  readonly kind: "map";
  /** A bare record has no prototype. */
  readonly form: "map" | "record" | "bare";
  readonly key: Child;
  readonly value: Child;
}

export interface OptionalWire<Child> {
  readonly kind: "optional";
  readonly absent: null | undefined;
  readonly inner: Child;
}

export interface FieldWire<Child> {
  readonly name: string;
  readonly shape: Child;
}

export interface StructWire<Field> {
  readonly kind: "struct";
  /** A wrapper has one field, and its value is the value of that field. */
  readonly form: "record" | "tuple" | "wrapper";
  readonly name?: string;
  /** The type names of the base classes, nearest first. */
  readonly supertypes: readonly string[];
  /** It is a class whose values are stored behind their type, so that a subclass can take their place. */
  readonly polymorphic?: boolean;
  /** It comes from an override, not from decorators. */
  readonly overridden?: boolean;
  /** A base class may stand in for it, so the fixed layout stores its fields by name. */
  readonly keyed?: boolean;
  readonly fields: readonly Field[];
}

/** An instance of a class or of any subclass: the value's type, then the struct of that type. */
export interface PolymorphicWire {
  readonly kind: "polymorphic";
  readonly name: string;
}

/** The index of a variant, then its value. */
export interface UnionWire<Child> {
  readonly kind: "union";
  readonly variants: readonly Child[];
  /** With labels, a value is an object with one of them as its only key. */
  readonly labels?: readonly string[];
}

export interface AdapterWire {
  readonly kind: "adapter";
}

export interface UntypedWire {
  readonly kind: "untyped";
  /** The value carries its length, and a failure to read it is put off until somebody asks for it. */
  readonly deferred: boolean;
}
