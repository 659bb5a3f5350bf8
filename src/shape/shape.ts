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
  | DynamicShape
  | LazyShape;

/** `depth` is the number of levels of nesting still allowed. */
export type Write = (writer: ByteWriter, value: unknown, depth: number) => void;
export type Read = (reader: ByteReader, depth: number) => unknown;

/** Another way to read data: as the type that it had before, and then through a conversion. */
export interface Migration {
  readonly from: () => Shape;
  readonly convert: (old: unknown) => unknown;
}

/** What any kind may carry. It changes no bytes. */
interface Annotated {
  readonly migrations?: readonly Migration[];
  /** On a plan, the shapes that evolution made it from. */
  readonly origin?: { readonly stored: Shape; readonly wanted?: Shape };
}

export interface ScalarShape extends Annotated {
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

interface Counted extends Annotated {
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
  /** The value that stands in for a stored constant that this enum lacks. */
  readonly fallback?: unknown;
}

export interface ArrayShape extends Counted {
  readonly kind: "array";
  readonly form: "array" | "set";
  readonly element: Shape;
}

export interface MapShape extends Counted {
  readonly kind: "map";
  /** A bare record has no prototype. */
  readonly form: "map" | "record" | "bare";
  readonly key: Shape;
  readonly value: Shape;
}

export interface OptionalShape extends Annotated {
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
  /** Fields are assigned in the order of their ranks, and without ranks as they are stored. */
  readonly rank?: number;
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
      /** The object is made from some fields, and the others are assigned. A cycle may pass through those. */
      readonly how: "start";
      /** The keys of the fields whose values `start` takes. */
      readonly needs: readonly (string | undefined)[];
      readonly start: (needed: unknown[]) => unknown;
      readonly assign?: (field: FieldShape, instance: unknown, value: unknown) => void;
    }
  | {
      readonly how: "call";
      readonly make: (values: unknown[]) => unknown;
      /** `make` builds an instance with the fields as properties, so it may have initialisers for missing ones. */
      readonly initialises?: boolean;
    };

export interface StructShape extends Annotated {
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
  /** Runs the `@AfterRead` methods of an instance that is complete. */
  readonly afterRead?: (instance: unknown) => void;
  /** The one value of a `unit`. A stored one has it only if the stream does. */
  readonly constant?: { readonly value: unknown };
  /** It takes any value and leaves it to functions of the user's, so only trying shows whether it suits one. */
  readonly converts?: boolean;
  /** Set if a minifier may have changed the name. It lists the classes that may have had that name before. */
  readonly lookalikes?: () => readonly StructShape[];
  /** For an override, what the decorators say, which older data was written with. */
  readonly derived: (() => StructShape) | undefined;
}

/** An open union: the value's type, then the struct of that type. */
export interface TypedShape extends Annotated {
  readonly kind: "typed";
  readonly name: string;
  /** The struct of the declared class itself, if that can be written. */
  readonly base?: StructShape;
  /** The declared class. A custom struct that is used without being registered has none. */
  readonly Base?: Class;
  readonly variantOf: (value: unknown) => StructShape;
  /** The structs of the classes that are known to belong here. */
  readonly knownVariants?: () => readonly StructShape[];
  /** Throws if neither the type nor a fallback for it is known. */
  readonly variantNamed: (name: string, supertypes: readonly string[]) => Shape;
  /** How to read a type that a stream declared. Evolution sets it. */
  readonly select?: (declared: Shape) => Shape;
}

/** A closed union: the variant's index, then its value. */
export interface UnionShape extends Annotated {
  readonly kind: "union";
  readonly variants: readonly Shape[];
  /** With labels, a value is an object with one of them as its only key. */
  readonly labels?: readonly string[];
  /** A stored union has none. It comes with the shape, so that a program with no unions is built without that code. */
  readonly picker?: () => VariantPicker;
}

/** Chooses the variant for a value. The rest are short cuts to the same answer, for generated code. */
export interface VariantPicker {
  readonly pick: (value: unknown) => number;
  /** The property that holds the tag of a plain object, if there is one. */
  readonly tagKey: string | undefined;
  /** The tags that settle the variant of a plain object, provided that it has no key too many. */
  readonly byTag: ReadonlyMap<unknown, { readonly index: number; readonly keys: ReadonlySet<unknown> }>;
  /** Whether no other variant takes any value of this one's class or primitive type. */
  readonly isUncontested: (index: number) => boolean;
}

export interface MappedShape extends Annotated {
  readonly kind: "mapped";
  readonly base: Shape;
  readonly fromBase: (base: unknown) => unknown;
  readonly toBase: (value: unknown) => unknown;
  /** On a plan that fails for some or all values: throws the error that says why. */
  readonly refuse?: () => never;
}

export interface OpaqueShape extends Annotated {
  readonly kind: "opaque";
  /** The class table for the schemas that the codec calls. */
  readonly table: object;
  readonly write: (writer: ByteWriter, value: unknown) => void;
  readonly read: (reader: ByteReader) => unknown;
}

export interface DynamicShape extends Annotated {
  readonly kind: "dynamic";
  /** The value carries its length, and a failure to read it is put off until somebody asks for it. */
  readonly deferred: boolean;
  readonly instances: TypedShape;
  /** Whether the registry has a schema for the class of this value. A stored shape has no registry. */
  readonly isRegistered?: (value: object) => boolean;
}

/** A plan that is made when a value first needs it. It is only ever read. */
export interface LazyShape extends Annotated {
  readonly kind: "lazy";
  readonly stored: Shape;
  readonly plan: () => Shape;
}
