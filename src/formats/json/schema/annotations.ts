import { DEFAULT_LIMITS } from "../../../base/bytes/limits";
import { EncodeError } from "../../../base/errors/errors";
import { explainEncode } from "../../../base/errors/path";
import { isObject } from "../../../base/support/objects";
import type { MetaWithId } from "../../../declare/schema/annotations";
import { shortestOfFloat } from "../../../declare/schema/keyword-checks";
import { getField, starter } from "../../../engine/codec/values/assembly";
import { FAILED, tried } from "../../../engine/codec/values/read-back";
import { initialises } from "../../../engine/evolution/fields";
import { DEFAULT_SETTINGS, type Rule } from "../../../engine/shape/building";
import type { Declared, DeclaredField, DeclaredStruct } from "../../../engine/shape/declared";
import { parseDate } from "../dates";
import { declaredJsonOf } from "../fields";
import type { JsonWriters } from "../write/writers";
import { Writing } from "../write/writing";
import { BOUNDS, type JsonSchema } from "./targets";

// What a JSON Schema says beyond the form of a type: the keywords of its rules, its descriptions, and its defaults.

type Keyword = NonNullable<Rule["keyword"]>;

const jsonTypesFor = (keyword: string): readonly unknown[] =>
  /Items$/.test(keyword) ? ["array"] : /Length$|pattern|format/.test(keyword) ? ["string"] : ["number", "integer"];

/** Linters refuse an inclusive and an exclusive limit for the same end of a range. */
function withStricterBounds(given: JsonSchema): JsonSchema {
  const schema = { ...given };
  for (const [bound, exclusive, sign] of BOUNDS) {
    const [inclusiveLimit, exclusiveLimit] = [schema[bound], schema[exclusive]];
    if (typeof inclusiveLimit === "number" && typeof exclusiveLimit === "number")
      delete schema[sign * inclusiveLimit > sign * exclusiveLimit ? exclusive : bound];
  }
  return schema;
}

/**
 * Adds a keyword to the part of a schema that it is about. Of two bounds the stricter stays, and other keywords both
 * do.
 */
function withKeyword(schema: JsonSchema, keyword: Keyword): JsonSchema {
  const { name, value } = keyword;
  if (schema.anyOf)
    return { ...schema, anyOf: (schema.anyOf as JsonSchema[]).map((each) => withKeyword(each, keyword)) };
  // JSON Schema cannot compare a long that stands as text, nor hold a limit beyond 2^53.
  if (!jsonTypesFor(name).includes(schema.type) || (schema.type !== "string" && typeof value !== "number"))
    return schema;
  const earlier = schema[name];
  if (earlier === undefined || earlier === value) return withStricterBounds({ ...schema, [name]: value });
  if (/min|max/i.test(name)) {
    const stricter = /min/i.test(name) ? Math.max : Math.min;
    return withStricterBounds({ ...schema, [name]: stricter(earlier as number, value as number) });
  }
  return { ...schema, allOf: [...((schema.allOf as JsonSchema[]) ?? []), { type: schema.type, [name]: value }] };
}

const write = (type: Declared, value: unknown, writers: JsonWriters): unknown =>
  writers.presentWriterOf(type)(value, new Writing(), DEFAULT_LIMITS.maxDepth);

/** The float that lies next to the one for this number, in the direction of `sign`. */
function nextFloat(value: number, sign: number): number {
  const float = Float32Array.of(value || sign * 0);
  new Int32Array(float.buffer)[0] += sign * float[0] >= 0 ? 1 : -1;
  return float[0];
}

/** A keyword that holds for all that is written, also in the binary arithmetic of a validator, if there is one. */
function forOutput(keyword: Keyword, type: Declared): Keyword | undefined {
  const { name, value } = keyword;
  if (type.kind !== "scalar") return keyword;
  // Validators divide, and find that 0.3 is no multiple of 0.1.
  if (name === "multipleOf") return type.bits && Number.isInteger(value) ? keyword : undefined;
  if (type.name !== "float" || (name !== "minimum" && name !== "maximum")) return keyword;
  // A float is written as it is given, and meets a limit if it does so once both are rounded to 32 bits.
  const beyond = nextFloat(Number(value), name === "minimum" ? -1 : 1);
  return Number.isFinite(beyond) ? { name, value: shortestOfFloat(beyond) } : undefined;
}

export function withKeywords(schema: JsonSchema, type: Declared, isInput: boolean): JsonSchema {
  const keywords = (type.rules ?? []).map(({ keyword }) => (isInput ? keyword : keyword && forOutput(keyword, type)));
  return keywords.filter((keyword) => keyword !== undefined).reduce(withKeyword, schema);
}

/** What `.meta` has said, with the examples as JSON. */
export function descriptionOf(type: Declared, writers: JsonWriters): JsonSchema {
  const { examples, ...words }: MetaWithId = { ...type.meta, id: undefined, atId: undefined };
  const asJson = (example: unknown): unknown => {
    try {
      return write(type, example, writers);
    } catch (thrown) {
      throw new EncodeError(`an example of meta() does not fit. ${explainEncode(thrown, "example").message}`, {
        code: "invalid-schema",
      });
    }
  };
  const given = Object.entries(words).filter(([, word]) => word !== undefined);
  return { ...Object.fromEntries(given), ...(examples?.length && { examples: examples.map(asJson) }) };
}

/** Seconds since 1970 have been above this since 2001. */
const LEAST_TIMESTAMP = 1e9;

/** Two readings of the clock in a row are mostly equal, so a time is never taken for a constant. */
function mayBeTime(json: unknown): boolean {
  if (isObject(json)) return Object.values(json).some(mayBeTime);
  return Number(json) >= LEAST_TIMESTAMP || (typeof json === "string" && parseDate(json) !== undefined);
}

/** Returns what gives the JSON of a field's default or initial value, if that is the same twice and holds no time. */
export function constantDefaults(struct: DeclaredStruct, writers: JsonWriters): (field: DeclaredField) => JsonSchema {
  let blanks: unknown[] | undefined;
  const twoValues = (field: DeclaredField): unknown[] => {
    if (field.default) return [field.default(), field.default()];
    blanks ??= [0, 1].map(() => starter(struct)([], DEFAULT_SETTINGS));
    return blanks.map((blank) => getField(field, blank));
  };
  return (field) => {
    // The initial value of a password or a key is as secret as any other.
    if (declaredJsonOf(field) === "writeOnly") return {};
    if (!field.default && !initialises(struct, field)) return {};
    const both = tried(() =>
      twoValues(field).map((value) => value !== undefined && [write(field.shape, value, writers)]),
    );
    if (both === FAILED || !both[0] || JSON.stringify(both[0]) !== JSON.stringify(both[1])) return {};
    return mayBeTime(both[0][0]) ? {} : { default: both[0][0] };
  };
}
