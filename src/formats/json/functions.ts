import { limitsFrom } from "../../base/bytes/limits";
import { DecodeError, type Issue, SchemaError } from "../../base/errors/errors";
import { explainDecode, explainEncode, formatPath, stepsOf } from "../../base/errors/path";
import { cached } from "../../base/support/collections";
import type { Infer, Input, Type } from "../../declare/schema/schema";
import type { Note } from "../../engine/evolution/loose/pass";
import { DEFAULT_SETTINGS } from "../../engine/shape/building";
import { rootName } from "../../engine/shape/describe";
import { codecFor, impliedType } from "../value/cache";
import { type ReadOptions, refuseStreamOptions, settingsFor, tableFor, usesCodegen } from "../value/options";
import { JsonEngine, moreIssues } from "./engine";
import { FUNCTIONS_PRESET, type Json, type JsonOptions, typeKeyIn } from "./mapping";
import { jsonSchemaFor, type JsonSchemaOptions } from "./schema/document";
import type { JsonSchema } from "./schema/targets";
import { converterTo, standardOf, type StandardSchema } from "./standard";
import { Writing } from "./write/writing";

// The four functions that came before `jsonCodec`. Their mapping is released, so it stays as it is.

/** The options of `fromJson`. Of the limits, only `maxDepth` applies. */
export interface FromJsonOptions extends JsonOptions, ReadOptions {}

/** A program uses one or two type keys. The cap is for one that takes them from its input. */
const MAX_ENGINES = 32;
const engines = [new Map<string, JsonEngine>(), new Map<string, JsonEngine>()];
let recent: JsonEngine | undefined;

function engineFor(options: JsonOptions | undefined): JsonEngine {
  const [typeKey, generates] = [typeKeyIn(options), usesCodegen(options)];
  if (recent?.mapping.typeKey === typeKey && recent.mapping.generates === generates) return recent;
  const byKey = engines[Number(generates)];
  if (byKey.size > MAX_ENGINES) byKey.clear();
  return (recent = cached(
    byKey,
    typeKey,
    () => new JsonEngine({ ...FUNCTIONS_PRESET, typeKey, hasNonFinite: true, generates }),
  ));
}

/**
 * Turns a value into plain data for `JSON.stringify`. Without a type, it is written with the schema of its class, or
 * else must be JSON already. What `fromJson` could not give back is an `EncodeError`. New code uses `jsonCodec`.
 */
export function toJson<S extends Type = Type>(value: Input<S>, type?: S, options?: JsonOptions): Json {
  if (options) refuseStreamOptions(options, "JSON");
  const { shape } = codecFor(type ?? impliedType(value, tableFor(options)), options);
  const write = engineFor(options).writers.presentWriterOf(shape);
  const limits = limitsFrom(options?.limits);
  try {
    return write(value, new Writing(limits, tableFor(options)), limits.maxDepth) as Json;
  } catch (thrown) {
    throw explainEncode(thrown, rootName(shape));
  }
}

function errorFor(misfits: readonly Note[], root: string): DecodeError {
  const found = misfits.map(({ steps, error }) => {
    const thrown = error?.();
    const path = [...[...steps].reverse(), ...stepsOf(thrown)] as Issue["path"];
    return { path, error: explainDecode(thrown, root, 0) };
  });
  const [{ path, error: first }] = found;
  const { code, limit, cause } = first;
  const error = new DecodeError(first.reason + moreIssues(found), {
    code,
    limit,
    path: formatPath(root, path),
    ...(cause !== undefined && { cause }),
  });
  return Object.assign(error, { issues: found.map(({ path, error }) => ({ path, message: error.reason })) });
}

/**
 * Checks what `JSON.parse` gave, and makes a value of the type from it, with real instances. Old JSON is evolved as old
 * bytes are. A `DecodeError` lists every misfit in its `issues`. New code uses `jsonCodec`.
 */
export function fromJson<S extends Type>(json: unknown, type: S, options?: FromJsonOptions): Infer<S> {
  const { shape } = codecFor(type, options);
  const settings = options === undefined ? DEFAULT_SETTINGS : settingsFor(options);
  if (settings.keepsUnknownFields) refuseKeeping();
  const engine = engineFor(options);
  const { value, misfits } = engine.read(engine.readers.readerOf(shape), json, settings);
  if (misfits.length > 0) throw errorFor(misfits, rootName(shape));
  return value as Infer<S>;
}

function refuseKeeping(): never {
  throw new SchemaError('fromJson cannot keep unknown keys. Use jsonCodec(type, { unknownFields: "keep" }).', {
    code: "unsupported",
  });
}

function describe(type: Type, options: FromJsonOptions | undefined, wanted: JsonSchemaOptions): JsonSchema {
  const { table, refusesUnknownFields } = settingsFor(options);
  return jsonSchemaFor(table.linker.link(type), engineFor(options), refusesUnknownFields, wanted);
}

/**
 * The JSON Schema (draft 2020-12) of what `fromJson` reads. With `unknownFields: "refuse"`, objects take no other keys.
 */
export function jsonSchemaOf(type: Type, options?: FromJsonOptions): JsonSchema {
  return describe(type, options, {});
}

/** A Standard Schema that validates with `fromJson`. New code uses `jsonCodec`, which is one itself. */
export function standardSchema<S extends Type>(type: S, options?: FromJsonOptions): StandardSchema<Infer<S>> {
  const converter = (io: "input" | "output"): ReturnType<typeof converterTo> =>
    converterTo(io, (wanted) => describe(type, options, wanted));
  const validate = (json: unknown): { value: Infer<S> } | { issues: readonly Issue[] } => {
    try {
      return { value: fromJson(json, type, options) };
    } catch (error) {
      if (error instanceof DecodeError) return { issues: error.issues };
      throw error;
    }
  };
  return standardOf(validate, converter("input"), converter("output"));
}
