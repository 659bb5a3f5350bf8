import { SchemaError } from "../../base/errors/errors";
import { messageOf, show } from "../../base/errors/show";
import type { Properties } from "../../base/support/objects";
import { withRules } from "../../engine/codec/values/rules";
import type { Rule } from "../../engine/shape/building";
import type { Declared } from "../../engine/shape/declared";
import { describe } from "../../engine/shape/describe";
import { codePoints, FORMATS, isMultiple, nearestFloat, shortestOfFloat } from "./keyword-checks";

/** Ready rules for `refine`, with the names and the meanings that they have in JSON Schema. */
export interface Keywords {
  readonly minimum?: number | bigint;
  readonly maximum?: number | bigint;
  readonly exclusiveMinimum?: number | bigint;
  readonly exclusiveMaximum?: number | bigint;
  /** It goes by decimal digits, so 0.3 is a multiple of 0.1. */
  readonly multipleOf?: number | bigint;
  /** In code points. */
  readonly minLength?: number;
  /** In code points. */
  readonly maxLength?: number;
  /** It may match anywhere in the string. It is matched as with the flag `u`, and cannot have `i`, `m`, `s` or `v`. */
  readonly pattern?: RegExp | string;
  /** `"date"` and `"date-time"` are those of RFC 3339, for a string that is to stay a string. */
  readonly format?: "email" | "uri" | "uuid" | "date" | "date-time";
  readonly minItems?: number;
  readonly maxItems?: number;
}

type Subject = "numbers" | "strings" | "arrays";
type Numeric = number | bigint;

/** The rule of one keyword, before its schema is known. */
export interface KeywordRule extends Rule {
  readonly keyword: NonNullable<Rule["keyword"]>;
  readonly subject: Subject;
}

type Meaning = [subject: Subject, value: number | string, message: string, check: (value: never) => boolean];

const sizeOf = (items: Set<unknown> | unknown[]): number => ("length" in items ? items.length : items.size);

function refuse(name: string, wanted: string, given: unknown): never {
  throw new SchemaError(`The keyword ${name} takes ${wanted}, got ${show(given)}.`);
}

function ofNumbers(name: string, limit: Numeric, relation: string, check: (value: Numeric) => boolean): Meaning {
  if (typeof limit !== "bigint" && !Number.isFinite(limit)) refuse(name, "a finite number", limit);
  const isExact = typeof limit === "number" || Number.isSafeInteger(Number(limit));
  return ["numbers", isExact ? Number(limit) : String(limit), `must be ${relation} ${limit}`, check];
}

function ofSize(name: string, limit: number, subject: Subject, unit: string, count: (value: never) => number): Meaning {
  if (!Number.isSafeInteger(limit) || limit < 0) refuse(name, "a whole number that is not negative", limit);
  const isLower = name.startsWith("min");
  const message = `must have at ${isLower ? "least" : "most"} ${limit} ${unit}${limit === 1 ? "" : "s"}`;
  return [subject, limit, message, (value) => (isLower ? count(value) >= limit : count(value) <= limit)];
}

/** JSON Schema's patterns have no flags and match by code points. `g` means nothing here, and `y` becomes a `^`. */
function ofPattern(given: RegExp | string): Meaning {
  const { source, flags } = typeof given === "string" ? { source: given, flags: "" } : (Object(given) as RegExp);
  if (typeof source !== "string" || /[imsv]/.test(flags))
    refuse("pattern", "a regular expression without the flags i, m, s and v, which JSON Schema lacks", String(given));
  const text = flags.includes("y") ? `^(?:${source})` : source;
  try {
    const pattern = new RegExp(text, "u");
    return ["strings", text, `must match the pattern ${text}`, (value) => pattern.test(value)];
  } catch (error) {
    throw new SchemaError(`A pattern must be valid with the flag u, as in JSON Schema. ${messageOf(error)}.`);
  }
}

function meaningOf(name: string, given: unknown): Meaning {
  const limit = given as number;
  switch (name) {
    case "minimum":
      return ofNumbers(name, limit, "at least", (value) => value >= limit);
    case "maximum":
      return ofNumbers(name, limit, "at most", (value) => value <= limit);
    case "exclusiveMinimum":
      return ofNumbers(name, limit, "more than", (value) => value > limit);
    case "exclusiveMaximum":
      return ofNumbers(name, limit, "less than", (value) => value < limit);
    case "multipleOf":
      if (!(limit > 0)) refuse(name, "a positive number", limit);
      return ofNumbers(name, limit, "a multiple of", (value) => isMultiple(value, limit));
    case "minLength":
    case "maxLength":
      return ofSize(name, limit, "strings", "character", codePoints);
    case "minItems":
    case "maxItems":
      return ofSize(name, limit, "arrays", "item", sizeOf);
    case "pattern":
      return ofPattern(given as string);
    case "format":
      if (!Object.hasOwn(FORMATS, given as string)) refuse(name, Object.keys(FORMATS).map(show).join(" or "), given);
      return ["strings", given as string, ...FORMATS[given as string]];
    default:
      throw new SchemaError(`refine() has no keyword ${show(name)}.`);
  }
}

/** One rule for each keyword. What `report` has replaces the keyword's own message and code. */
export function keywordRules(keywords: Properties, report: Partial<Rule>): KeywordRule[] {
  return Object.entries(keywords).flatMap(([name, given]) => {
    if (given === undefined) return [];
    const [subject, value, message, check] = meaningOf(name, given);
    return {
      subject,
      keyword: { name, value },
      check: check as Rule["check"],
      message: report.message ?? message,
      code: report.code ?? name,
      path: report.path,
    };
  });
}

function subjectOf(type: Declared): Subject | undefined {
  if (type.kind === "scalar")
    return /boolean|date/i.test(type.name) ? undefined : /char|uuid/.test(type.name) ? "strings" : "numbers";
  if (type.kind === "string") return "strings";
  // In JSON, bytes are a string of base64, which has no items.
  return type.kind === "array" || (type.kind === "typedArray" && type.name !== "Uint8Array") ? "arrays" : undefined;
}

/** A float reads 0.1 back as 0.10000000149, which must still pass `maximum: 0.1` and `multipleOf: 0.1`. */
function forFloat(rule: KeywordRule): Rule {
  const { name, value: limit } = rule.keyword;
  const isBound = name !== "multipleOf";
  const check = isBound ? meaningOf(name, nearestFloat(Number(limit)))[3] : rule.check;
  const round = isBound ? Math.fround : shortestOfFloat;
  return { ...rule, check: (value) => check(round(value as number) as never) };
}

/** A copy of the type with these rules. As in JSON Schema, they say nothing about `null` or an absent value. */
export function withKeywords(type: Declared, rules: readonly KeywordRule[]): Declared {
  if (type.kind === "optional")
    return { ...type, inner: withKeywords(type.inner, rules), unrefined: type.unrefined ?? type };
  const unsuited = rules.find(({ subject }) => subject !== subjectOf(type));
  if (unsuited) {
    // A struct cannot be described yet, because its fields are linked later.
    const actual =
      type.kind === "mapped" ? "the result of map()" : type.kind === "struct" ? "a struct" : describe(type);
    throw new SchemaError(`The keyword ${unsuited.keyword.name} is for ${unsuited.subject}, not for ${actual}.`);
  }
  return withRules(type, type.kind === "scalar" && type.name === "float" ? rules.map(forFloat) : rules);
}
