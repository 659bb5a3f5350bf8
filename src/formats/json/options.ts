import { SchemaError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import type { CodecOptions } from "../value/options";

/** What `JSON.parse` gives and `JSON.stringify` takes. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** The options of everything in `fatewire/json`. Of the limits, only `maxDepth` applies. */
export interface JsonOptions extends CodecOptions {
  /** The key that holds the type name of a subclass. Default: `"$type"`. */
  readonly typeKey?: string;
}

export function typeKeyIn(options: JsonOptions | undefined): string {
  const typeKey = options?.typeKey ?? "$type";
  if (typeof typeKey === "string") return typeKey;
  throw new SchemaError(`typeKey is a string such as "type", not ${show(typeKey)}.`);
}
