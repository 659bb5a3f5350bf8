import { limitsFrom } from "../../base/bytes/limits";
import { explainEncode } from "../../base/errors/path";
import { Pass } from "../../engine/evolution/loose/pass";
import type { Input, Type } from "../../declare/schema/schema";
import { rootName } from "../../engine/shape/describe";
import { cached } from "../../base/support/collections";
import { codecFor, impliedType } from "../value/cache";
import { refuseStreamOptions, tableFor, usesCodegen } from "../value/options";
import { type Json, type JsonOptions, typeKeyIn } from "./options";
import { jsonReaders, type JsonReaders } from "./readers";
import { JsonWriters } from "./writers";

const writers = new WeakMap<JsonReaders, JsonWriters>();

/**
 * Turns a value into plain data for `JSON.stringify`. Without a type, it is written with the schema of its class, or
 * else must be JSON already. What `fromJson` could not give back is an `EncodeError`.
 */
export function toJson<S extends Type = Type>(value: Input<S>, type?: S, options?: JsonOptions): Json {
  if (options) refuseStreamOptions(options, "JSON");
  const { shape } = codecFor(type ?? impliedType(value, tableFor(options)), options);
  const readers = jsonReaders(typeKeyIn(options), usesCodegen(options));
  const limits = limitsFrom(options?.limits);
  const write = cached(writers, readers, () => new JsonWriters(readers)).presentWriterOf(shape);
  try {
    return write(value, new Pass("check", { limits, refusesUnknownFields: false }, 1), limits.maxDepth) as Json;
  } catch (thrown) {
    throw explainEncode(thrown, rootName(shape));
  }
}
