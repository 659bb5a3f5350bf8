import type { ByteReader } from "../../base/bytes/reader";
import type { ByteWriter } from "../../base/bytes/writer";
import type { Class } from "../../base/support/objects";
import type { Building, Property, Rule } from "./building";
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
 * A schema with its classes looked up. It knows the wire form, and how to take a value apart and build one. It is a
 * graph, with cycles for recursive types.
 */
export type Declared = Annotations &
  (
    | Leaf
    | DeclaredEnum
    | ArrayWire<Declared>
    | MapWire<Declared>
    | DeclaredOptional
    | DeclaredStruct
    | Family
    | DeclaredUnion
    | DeclaredMapped
    | DeclaredAdapter
    | DeclaredUntyped
  );

/** Another way to read data: as the type that it had before, and then through a conversion. */
export interface Migration {
  readonly from: () => Declared;
  readonly convert: (old: unknown) => unknown;
}

/** Words about a schema, for the people who read its JSON Schema. */
export interface Meta<T = unknown> {
  /** The name of the schema in JSON Schema and OpenAPI, where it is then a reference. */
  readonly id?: string;
  readonly title?: string;
  readonly description?: string;
  readonly examples?: readonly T[];
  readonly deprecated?: boolean;
}

/** In which direction a field is left out of JSON: both, writing, or reading. */
export type JsonAccess = "hidden" | "writeOnly" | "readOnly";

/** What any kind may carry. It changes no bytes. */
export interface Annotations {
  readonly migrations?: readonly Migration[];
  readonly rules?: readonly Rule[];
  /** What `.meta` has said about it, in the words of JSON Schema. The examples are values of the type. */
  readonly meta?: Meta;
  /** Its values are kept. For an enum: the object around it keeps an unknown constant. Else no declared type has read them. */
  readonly isKept?: boolean;
  /** It was put together from the types of kept data, and so may hold several copies of one. */
  readonly hasForms?: boolean;
  /** The type that `refine` or `meta` made this copy of. A descriptor treats the two as one. */
  readonly unrefined?: object;
}

export interface DeclaredEnum extends EnumWire, Annotations {
  readonly values: readonly unknown[];
  /** The index of the constant for each earlier name. */
  readonly aliases?: ReadonlyMap<string, number>;
  /** The value that stands in for a stored constant that this enum lacks. */
  readonly fallback?: unknown;
}

export interface DeclaredOptional extends OptionalWire<Declared>, Annotations {
  /** It comes from `optionalKey`. */
  readonly omitsKey?: boolean;
  /** `partial` has added it, so the field was not declared optional. */
  readonly isFromPartial?: boolean;
}

export interface DeclaredField extends FieldWire<Declared>, Property {
  readonly key: string;
  /** Gives the value of a field that is written from kept data. `parts` is the result of the struct's `split`. */
  readonly get?: (value: unknown, parts?: readonly unknown[]) => unknown;
  readonly aliases?: readonly string[];
  readonly default?: () => unknown;
  readonly json?: JsonAccess;
  /** Its name comes from the `name` option, so the `naming` of a JSON codec leaves it alone. */
  readonly hasOwnName?: boolean;
  /** Its place in the order of declaration. Without one, that is the order in which the fields are stored. */
  readonly position?: number;
}

export interface DeclaredStruct extends StructWire<DeclaredField>, Building, Annotations {
  /** The linker adds the fields after it has made the struct, so that a struct can hold itself. */
  readonly fields: DeclaredField[];
  readonly aliases: readonly string[];
  /** Why the value cannot be written as this struct, if it cannot. An instance of exactly the owner always can. */
  readonly whyUnfit: (value: unknown) => string | undefined;
  /** Gives the fields' values, where they are not simply properties. */
  readonly split?: (value: unknown) => readonly unknown[];
  /** It takes any value and leaves it to functions of the user's, so only trying shows whether it suits one. */
  readonly converts?: boolean;
  /** No reader builds this class itself. */
  readonly abstract?: boolean;
  /** The class may stand in for subclasses that the reader does not know. */
  readonly isFallback?: boolean;
  /** The key that holds the type name in JSON, where the class or a base has chosen one. */
  readonly typeKey?: string;
  /** It comes from `pick`, `omit`, `partial` or `extend`, and so takes any object and writes only its own fields. */
  readonly isView?: boolean;
  /** It was made for one plain object in `AnySchema`, and has the keys of that as its fields. */
  readonly hasOwnKeys?: boolean;
  /** A protocol stores the class, in packets that only its own code can read. */
  readonly hasProtocol?: boolean;
  /** Set if a minifier may have changed the name. It lists the classes that may have had that name before. */
  readonly lookalikes?: () => readonly DeclaredStruct[];
  /** For an override: the struct that the decorators describe, which older data was written with. */
  readonly derived?: () => DeclaredStruct;
}

/** A class together with its subclasses. */
export interface Family extends PolymorphicWire, Annotations {
  /** The struct of the declared class itself, if that can be written. */
  readonly base?: DeclaredStruct;
  /** The declared class. A custom struct that is used without being registered has none. */
  readonly Base?: Class;
  /** The key that holds the type name in JSON, where the family has chosen one. */
  readonly typeKey?: string;
  readonly variantOf: (value: unknown) => DeclaredStruct;
  /** The struct depends on what a value keeps, and not on its class alone. */
  readonly writesKept?: boolean;
  /** The structs of the classes that are known to belong here. */
  readonly knownVariants?: () => readonly DeclaredStruct[];
  /** The struct of the class with that name, or else of the nearest of the supertypes that is a fallback. */
  readonly variantNamed: (name: string, supertypes: readonly string[]) => DeclaredStruct | undefined;
}

/** How a writer finds the variant of a value. */
export interface VariantPicker {
  readonly pick: (value: unknown) => number;
}

export interface DeclaredUnion extends UnionWire<Declared>, Annotations {
  /** The builder of a union without labels brings this along, so that a program with no such union is smaller. */
  readonly pickerFor?: (union: DeclaredUnion) => VariantPicker;
  /** For a `taggedUnion`: the property that holds the tag. */
  readonly tagKey?: string;
  /** The variant that stands in for a stored one that this union lacks. */
  readonly fallback?: DeclaredStruct;
}

export interface DeclaredMapped extends Annotations {
  readonly kind: "mapped";
  readonly base: Declared;
  readonly fromBase: (base: unknown) => unknown;
  readonly toBase: (value: unknown) => unknown;
  /** The functions only put a value into a box and take it out, so they need no finished object. */
  readonly isBox?: boolean;
}

export interface DeclaredAdapter extends AdapterWire, Annotations {
  /** The class table for the schemas that the adapter calls. */
  readonly table: object;
  /** The object that was given to `adapter()`. */
  readonly codec: object;
  readonly write: (writer: ByteWriter, value: unknown) => void;
  readonly read: (reader: ByteReader) => unknown;
}

export interface DeclaredUntyped extends UntypedWire, Annotations {
  readonly instances: Family;
  /** What to write for an object that keeps data: another value, the object itself as one of `instances`, or `false`. */
  readonly standIn?: (value: object) => unknown;
  /** The value goes on to be read as a declared type, which decides whether a class in it is unknown. */
  readonly getsTyped?: boolean;
  /** Whether the registry has a schema for the class of this value. */
  readonly isRegistered: (value: object) => boolean;
}
