import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import type { CodecOptions } from "../value/options";

/** What `JSON.parse` gives and `JSON.stringify` takes. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** The options of everything in `fatewire/json`. */
export interface JsonOptions extends CodecOptions {
  /** The key that holds the type name of a subclass, unless its family has chosen one. Default: `"$type"`. */
  readonly typeKey?: string;
}

/** Which side of an exchange a mapping is on. */
export type Access = "server" | "client" | "both";

/** The choices in which `jsonCodec` differs from the four functions. No option changes them. */
interface Preset {
  /** Whether the constant of an enum is written as its value or as its name. */
  readonly enumsAs: "values" | "names";
  /** Whether the keys of a `struct` come in the order in which they were declared, or in which bytes store them. */
  readonly keyOrder: "declared" | "stored";
  /** In a field, `null` stands for `undefined`, as it does in an array. Otherwise only a missing key does. */
  readonly hasNullForUndefined: boolean;
  /** A class with a typed base or with subclasses has its tag also where it is the declared class. */
  readonly tagsDeclaredClass: boolean;
  /** A type name is heeded on any typed class, even on one that is never written with a tag. */
  readonly readsAnyTypeName: boolean;
  /** A `Date`, a `bigint` and a `Uint8Array` are read as they are, as a database gives them. */
  readonly takesNativeValues: boolean;
  /** A float is read as the 32-bit number that bytes would hold. */
  readonly roundsFloats: boolean;
  /** Half of a surrogate pair is refused, as it is in bytes. */
  readonly refusesLoneSurrogates: boolean;
  /** A fault of the program, such as an exception in a rule, is thrown. Otherwise it is reported as an issue. */
  readonly throwsProgramFaults: boolean;
  /** The readers may be given JSON that nobody else holds, and then use its parts in the result. */
  readonly reusesInput: boolean;
  /** How a JSON Schema is laid out. */
  readonly schemas: {
    /** Each class has a definition, and not only one that holds itself. */
    readonly defineClasses: boolean;
    readonly listAliases: boolean;
    readonly showDefaults: boolean;
    /** A `const` has a `type` beside it, as code generators want. */
    readonly typeConstants: boolean;
  };
}

/** The choices of `jsonCodec`. */
export const CODEC_PRESET: Preset = {
  enumsAs: "values",
  keyOrder: "declared",
  hasNullForUndefined: false,
  tagsDeclaredClass: true,
  readsAnyTypeName: false,
  takesNativeValues: true,
  roundsFloats: true,
  refusesLoneSurrogates: true,
  throwsProgramFaults: true,
  reusesInput: true,
  schemas: { defineClasses: false, listAliases: false, showDefaults: true, typeConstants: true },
};

/** The choices that `toJson`, `fromJson`, `jsonSchemaOf` and `standardSchema` were released with. */
export const FUNCTIONS_PRESET: Preset = {
  enumsAs: "names",
  keyOrder: "stored",
  hasNullForUndefined: true,
  tagsDeclaredClass: false,
  readsAnyTypeName: true,
  takesNativeValues: false,
  roundsFloats: false,
  refusesLoneSurrogates: false,
  throwsProgramFaults: false,
  reusesInput: false,
  schemas: { defineClasses: true, listAliases: true, showDefaults: false, typeConstants: false },
};

/** A preset together with what the options have chosen. Readers, writers and JSON Schemas are made for one mapping. */
export interface Mapping extends Preset {
  readonly typeKey: string;
  /** NaN and the infinities stand as strings. Otherwise they are refused. */
  readonly hasNonFinite: boolean;
  readonly readsNullAsMissing?: boolean;
  readonly coerces?: boolean;
  /** The input is what a browser sends for an HTML form. */
  readonly readsForms?: boolean;
  /** The zone of a time that has none. */
  readonly timeZone?: string;
  /** Without it, the mapping is that of a server. */
  readonly access?: Access;
  /** A value that breaks a rule is written all the same. */
  readonly writesUnchecked?: boolean;
  /** A word for the way in which fields are renamed, if they are. */
  readonly naming?: string;
  readonly keepsUnknownFields?: boolean;
  /** It may generate code. */
  readonly generates: boolean;
}

export const DEFAULT_TYPE_KEY = "$type";

export function typeKeyIn(options: JsonOptions | undefined): string {
  const typeKey = options?.typeKey ?? DEFAULT_TYPE_KEY;
  if (typeof typeKey === "string") return typeKey;
  throw new SchemaError(`typeKey is a string such as "type", not ${show(typeKey)}.`);
}
