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

/** The ways in which the JSON of one type can differ. Readers, writers and JSON Schemas are made for one mapping. */
export interface Mapping {
  /** It is that of `jsonCodec`, and not the one that `toJson` and `fromJson` were released with. */
  readonly isCodec: boolean;
  readonly typeKey: string;
  /** NaN and the infinities stand as strings. Otherwise they are refused. */
  readonly hasNonFinite: boolean;
  readonly readsNullAsMissing?: boolean;
  readonly coerces?: boolean;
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
