import { cached } from "../../base/support/collections";
import { SAFE_INT, SCALARS } from "../../engine/shape/scalars";
import type { ConstantWire, ScalarWire, TypedArrayWire } from "../../engine/shape/wire";
import { DATE_PATTERN, parseDate } from "./dates";
import type { Json, Mapping } from "./mapping";

/** How the values of one scalar type stand in JSON. */
export interface JsonScalar {
  /** What an error says was expected. */
  readonly wanted: string;
  /** The results of `typeof` that its JSON may have. The first is that of the form which is written. */
  readonly types: readonly string[];
  /** `undefined` if the value does not fit. */
  readonly write: (value: unknown) => Json | undefined;
  readonly read: (json: unknown) => unknown;
  /** The JSON Schema of what is read. */
  readonly schema: object;
  /** The JSON Schema of what is written, if that is narrower. */
  readonly outputSchema?: object;
  /** For generated code: a condition under which JSON is the value itself. */
  readonly isItself?: (variable: string) => string;
}

const NOT_FINITE = ["NaN", "Infinity", "-Infinity"];
const DECIMAL_PATTERN = "^(?:0|-?[1-9][0-9]{0,19})$";
const UUID_PATTERN = "^[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$";
const DECIMAL = /* @__PURE__ */ new RegExp(DECIMAL_PATTERN);

function itself(wanted: string, type: string, fits: (value: unknown) => boolean, schema: object): JsonScalar {
  const pass = (value: unknown): Json | undefined => (fits(value) ? (value as Json) : undefined);
  return { wanted, types: [type], write: pass, read: pass, schema };
}

function smallInteger(bits: number): JsonScalar {
  const [minimum, maximum] = bits < 0 ? [-(2 ** (-bits - 1)), 2 ** (-bits - 1) - 1] : [0, 2 ** bits - 1];
  const fits = (value: unknown): boolean =>
    Number.isInteger(value) && (value as number) >= minimum && (value as number) <= maximum;
  return {
    ...itself(`an integer from ${minimum} to ${maximum}`, "number", fits, { type: "integer", minimum, maximum }),
    isItself: (json) => `(Number.isInteger(${json}) && ${json} >= ${minimum} && ${json} <= ${maximum})`,
  };
}

function wholeNumber(json: unknown, takesBigInt: boolean): bigint | undefined {
  if (typeof json === "bigint") return takesBigInt ? json : undefined;
  const isWhole = typeof json === "string" ? DECIMAL.test(json) : Number.isSafeInteger(json);
  return isWhole ? BigInt(json as string) : undefined;
}

function long({ bits = 0, fits }: ScalarWire, takesBigInt: boolean): JsonScalar {
  const isSigned = bits < 0;
  const asText = { type: "string", pattern: isSigned ? DECIMAL_PATTERN : DECIMAL_PATTERN.replace("-?", "") };
  return {
    wanted: `${isSigned ? "a" : "an unsigned"} 64-bit integer as a decimal string`,
    types: ["string", "number"],
    write: (value) => (fits(value) ? String(value) : undefined),
    read: (json) => [wholeNumber(json, takesBigInt)].find(fits),
    schema: {
      anyOf: [
        asText,
        { type: "integer", minimum: isSigned ? Number.MIN_SAFE_INTEGER : 0, maximum: Number.MAX_SAFE_INTEGER },
      ],
    },
    outputSchema: asText,
  };
}

function safeInteger(takesBigInt: boolean): JsonScalar {
  const schema = { type: "integer", minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER };
  return {
    ...itself("an integer up to 2^53 - 1", "number", Number.isSafeInteger, schema),
    types: ["number", "string"],
    // It is stored like a long, so a long may be changed into it.
    read: (json) => [json, Number(wholeNumber(json, takesBigInt))].find(Number.isSafeInteger),
    isItself: (json) => `Number.isSafeInteger(${json})`,
  };
}

/** The least number that becomes infinite as a 32-bit float. */
const FLOAT_OVERFLOW = 2 ** 128 - 2 ** 103;

/** `rounds` makes a float that is read the one that bytes would hold, so that its rules see that. */
function floating(wanted: string, limit: number, hasNonFinite: boolean, rounds = false): JsonScalar {
  const isInRange = (value: unknown): value is number => typeof value === "number" && Math.abs(value) < limit;
  const asNumber = { type: "number", ...(limit < Infinity && { exclusiveMinimum: -limit, exclusiveMaximum: limit }) };
  const names = hasNonFinite ? NOT_FINITE : [];
  return {
    wanted,
    types: hasNonFinite ? ["number", "string"] : ["number"],
    write: (value) => (isInRange(value) ? value : names.find((name) => Object.is(Number(name), value))),
    read(json) {
      if (isInRange(json)) return rounds ? Math.fround(json) : json;
      return names.includes(json as string) ? Number(json) : undefined;
    },
    schema: hasNonFinite ? { anyOf: [asNumber, { type: "string", enum: NOT_FINITE }] } : asNumber,
    isItself: (json) =>
      `(typeof ${json} === "number" && Math.abs(${json}) < ${limit}${rounds ? ` && Math.fround(${json}) === ${json}` : ""})`,
  };
}

function makeScalar(type: ScalarWire, { takesNativeValues, roundsFloats, hasNonFinite }: Mapping): JsonScalar {
  const { name, bits, fits } = type;
  if (name === SAFE_INT.name) return safeInteger(takesNativeValues);
  if (bits !== undefined) return Math.abs(bits) === 64 ? long(type, takesNativeValues) : smallInteger(bits);
  if (name === "double") return floating("a number", Infinity, hasNonFinite);
  if (name === "float")
    return floating("a number within the range of a 32-bit float", FLOAT_OVERFLOW, hasNonFinite, roundsFloats);
  if (name === "boolean")
    return {
      ...itself("a boolean", "boolean", fits, { type: "boolean" }),
      isItself: (json) => `typeof ${json} === "boolean"`,
    };
  if (name === "char")
    return itself("one UTF-16 code unit", "string", fits, { type: "string", pattern: "^[\\u0000-\\uffff]$" });
  if (name === "uuid") {
    const lowerCase = (value: unknown): string | undefined =>
      fits(value) ? (value as string).toLowerCase() : undefined;
    const schema = { type: "string", format: "uuid", pattern: UUID_PATTERN };
    return { wanted: "a UUID", types: ["string"], write: lowerCase, read: lowerCase, schema };
  }
  return {
    wanted: "a date such as 2024-02-29, or a time with a zone such as 2024-02-29T12:00:00Z",
    types: ["string"],
    write: (value) => (SCALARS.date.fits(value) ? (value as Date).toISOString() : undefined),
    read(json) {
      if (typeof json === "string") return parseDate(json);
      return takesNativeValues && SCALARS.date.fits(json) ? new Date(Number(json)) : undefined;
    },
    // The format `date-time` would refuse a bare date, which is read, and a year beyond 9999, which is also written.
    schema: { type: "string", pattern: DATE_PATTERN, examples: ["2024-02-29T12:00:00Z"] },
  };
}

const scalars = new Map<string, JsonScalar>();

export function jsonScalar(type: ScalarWire, mapping: Mapping): JsonScalar {
  const { takesNativeValues, roundsFloats, hasNonFinite } = mapping;
  return cached(scalars, `${type.name} ${takesNativeValues} ${roundsFloats} ${hasNonFinite}`, () =>
    makeScalar(type, mapping),
  );
}

/** The type of the elements of a typed array. */
export function elementOf({ name }: TypedArrayWire): ScalarWire {
  const [, kind, size] = /(Int|Uint|Float)(\d+)/.exec(name) as string[];
  if (kind === "Float") return size === "32" ? SCALARS.float : SCALARS.double;
  return Object.values(SCALARS).find(({ bits }) => bits === (kind === "Int" ? -size : +size)) as ScalarWire;
}

/** The JSON of a `unit`. One that JSON has no form for, such as an object, is `null`. */
export function constantJson({ value }: ConstantWire): Json {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) return String(value);
  return /^(string|number|boolean)$/.test(typeof value) ? (value as Json) : null;
}
