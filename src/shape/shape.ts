import type { ByteReader } from "../bytes/reader";
import type { ByteWriter } from "../bytes/writer";
import type { Class } from "./values";

/**
 * A schema with its classes looked up: a graph of plain nodes, cyclic for recursive types. It says how a value lies
 * on the wire, and how to take it apart and build it. Codecs are compiled from shapes; evolution and the log's
 * lowering turn shapes into other shapes.
 */
export type Shape =
  | ScalarShape
  | StringShape
  | TypedArrayShape
  | EnumShape
  | ArrayShape
  | MapShape
  | OptionalShape
  | StructShape
  | TypedShape
  | UnionShape
  | MappedShape
  | OpaqueShape
  | DynamicShape;

/** `depth` is the number of levels of nesting still allowed. */
export type Write = (writer: ByteWriter, value: unknown, depth: number) => void;
export type Read = (reader: ByteReader, depth: number) => unknown;

export interface ScalarShape {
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

export interface StringShape extends Counted {
  readonly kind: "string";
}

export interface TypedArrayShape extends Counted {
  readonly kind: "typedArray";
  /** The name of the array's class. */
  readonly name: string;
}

export interface EnumShape extends Counted {
  readonly kind: "enum";
  readonly names: readonly string[];
  /** `undefined` stands for a stored constant that the reader's enum lacks. */
  readonly values: readonly unknown[];
}

export interface ArrayShape extends Counted {
  readonly kind: "array";
  readonly form: "array" | "set";
  readonly element: Shape;
}

export interface MapShape extends Counted {
  readonly kind: "map";
  readonly form: "map" | "record";
  readonly key: Shape;
  readonly value: Shape;
}

export interface OptionalShape {
  readonly kind: "optional";
  readonly absent: null | undefined;
  readonly inner: Shape;
}

export interface FieldShape {
  /** On the wire. */
  readonly name: string;
  /** The property that holds it, or `undefined` for a stored field that is read and dropped. */
  readonly key: string | undefined;
  readonly shape: Shape;
  readonly aliases?: readonly string[];
  readonly default?: () => unknown;
  readonly access?: Access;
}

/** The only way to reach a `#private` field. */
export interface Access {
  get(instance: unknown): unknown;
  set(instance: unknown, value: unknown): void;
}

/** How the values of a struct's fields become an object. */
export type Build =
  | { readonly how: "literal"; readonly typeName?: string }
  | { readonly how: "assign"; readonly Class: Class; readonly construct: boolean }
  | {
      readonly how: "call";
      readonly make: (values: unknown[]) => unknown;
      /** `make` builds an instance with the fields as properties, so it may have initialisers for missing ones. */
      readonly initialises?: boolean;
    };

export interface StructShape {
  readonly kind: "struct";
  /** A wrapper gives a name to its one field and is otherwise invisible; with no field it is `unit`. */
  readonly form: "record" | "tuple" | "wrapper";
  readonly name: string | undefined;
  readonly aliases: readonly string[];
  /** The type names of the base classes, nearest first. */
  readonly supertypes: readonly string[];
  /** Values stand in a `TypedShape`, behind their type. */
  readonly typed: boolean;
  /** It comes from an override, not from decorators. */
  readonly custom: boolean;
  /** A base class may stand in for it, so the fixed layout stores its fields by name. */
  readonly keyed: boolean;
  readonly fields: FieldShape[];
  /** Instances of exactly this class need not be shown to `whyUnfit`, unless there are no fields. */
  readonly owner: Class | undefined;
  /** Why the value cannot be written as this struct, if it cannot. */
  readonly whyUnfit: (value: unknown) => string | undefined;
  /** Gives the fields' values, where they are not simply properties. */
  readonly split: ((value: unknown) => readonly unknown[]) | undefined;
  readonly build: Build;
  /** Supplies the fields that the stored data lacks. */
  readonly finish: ((built: unknown) => void) | undefined;
  /** For an override, what the decorators say, which older data was written with. */
  readonly derived: (() => StructShape) | undefined;
}

/** An open union: the value's type, then the struct of that type. */
export interface TypedShape {
  readonly kind: "typed";
  readonly name: string;
  /** The struct of the declared class itself, if that can be written. */
  readonly base?: StructShape;
  /** The declared class. A custom struct that is used without being registered has none. */
  readonly Base?: Class;
  readonly variantOf: (value: unknown) => StructShape;
  /** Throws if neither the type nor a fallback for it is known. */
  readonly variantNamed: (name: string, supertypes: readonly string[]) => Shape;
  /** How to read a type that a stream declared. Evolution sets it. */
  readonly select?: (declared: Shape) => Shape;
}

/** A closed union: the variant's index, then its value. */
export interface UnionShape {
  readonly kind: "union";
  readonly variants: readonly Shape[];
  /** With labels, a value is an object with one of them as its only key. */
  readonly labels?: readonly string[];
}

export interface MappedShape {
  readonly kind: "mapped";
  readonly base: Shape;
  readonly fromBase: (base: unknown) => unknown;
  readonly toBase: (value: unknown) => unknown;
}

export interface OpaqueShape {
  readonly kind: "opaque";
  /** The class table for the schemas that the codec calls. */
  readonly table: object;
  readonly write: (writer: ByteWriter, value: unknown) => void;
  readonly read: (reader: ByteReader) => unknown;
}

export interface DynamicShape {
  readonly kind: "dynamic";
  /** The value carries its length, and a failure to read it is put off until somebody asks for it. */
  readonly deferred: boolean;
  readonly instances: TypedShape;
}
