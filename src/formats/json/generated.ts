import { hasLoneSurrogate } from "../../base/bytes/utf8";
import { isIndexLike, type Properties, setProperty } from "../../base/support/objects";
import { evaluate, quote } from "../../engine/codec/codegen/source";
import type { Declared } from "../../engine/shape/declared";
import type { Mapping } from "./mapping";
import { jsonScalar } from "./scalars";

// Generated readers and writers hold only the fast path, for values that have today's form. All else goes to the
// general code, so both back ends give the same results and errors.

/** Wider structs stay with the general code: the engine would not optimise a function that long. */
export const MAX_FIELDS = 400;

/** Up to this many keys, an object has a hidden class, and copying it whole is much faster than adding each key. */
const MAX_COPIED_KEYS = 128;

export const isCopiedWhole = (keys: readonly string[]): boolean =>
  keys.length <= MAX_COPIED_KEYS && !isIndexLike(keys[0] ?? "0");

/** The start of a copy of a record with these keys. It has the first `count` of them, or all if it `isCopiedWhole`. */
export function startRecord(record: Properties, keys: readonly string[], count: number): Properties {
  if (isCopiedWhole(keys)) return { ...record };
  const copy: Properties = {};
  for (let index = 0; index < count; index++) setProperty(copy, keys[index], record[keys[index]]);
  return copy;
}

/** A condition under which the variable holds an object literal of this realm. */
export const isPlain = (variable: string): string =>
  `(${variable}?.constructor === Object && Object.getPrototypeOf(${variable}) === Object.prototype)`;

/** A condition under which the string in the variable has no half of a surrogate pair. */
const isWhole = (variable: string): string =>
  "isWellFormed" in String.prototype ? `${variable}.isWellFormed()` : `!hasLoneSurrogate(${variable})`;

/**
 * A condition under which the variable holds both a value of the type and its JSON, or `undefined` if there is none.
 */
export function isItself(type: Declared, variable: string, mapping: Mapping): string | undefined {
  if (type.rules || type.migrations) return undefined;
  if (type.kind === "string")
    return `(typeof ${variable} === "string"${mapping.refusesLoneSurrogates ? ` && ${isWhole(variable)}` : ""})`;
  if (type.kind === "scalar") return jsonScalar(type, mapping).isItself?.(variable);
  if (type.kind === "constant" && type.value === null) return `${variable} === null`;
  if (type.kind === "constant" && typeof type.value === "string") return `${variable} === ${quote(type.value)}`;
  // Only the first variant is sure to be picked for what it takes.
  if (type.kind === "union" && !type.labels && type.variants[0].kind !== "optional")
    return isItself(type.variants[0], variable, mapping);
  if (type.kind !== "optional") return undefined;
  const inner = isItself(type.inner, variable, mapping);
  return type.absent === null ? `(${variable} === null${inner ? ` || ${inner}` : ""})` : inner;
}

/**
 * V8 compiles and optimises all functions with the same text as one, so a number in its name keeps each function apart.
 * The numbers repeat, so that a schema which is built anew in every call need not be compiled every time.
 */
const FUNCTION_NUMBERS = 61;
let functionCount = 0;

export interface Code {
  readonly name: string;
  readonly parameters: string;
  /** The values that the code refers to, by name. */
  readonly constants: Record<string, unknown>;
  readonly declaration?: string;
  readonly body: string;
}

/**
 * The code can call the function for each child as `child0`, `child1` and so on. Gives nothing where code is forbidden.
 */
export function compile<F>(code: Code, children: number, functionOf: (index: number) => F): F | undefined {
  const { name, parameters, declaration = "", body } = code;
  const constants = { ...code.constants, functionOf, hasLoneSurrogate };
  // Until its first use a struct has only a stand-in, which all structs share and the engine cannot see through.
  const calls = Array.from(
    { length: children },
    (_, index) =>
      `let child${index} = (...args) => { const result = functionOf(${index})(...args); child${index} = functionOf(${index}); return result; };`,
  );
  const text = `"use strict"; const [${Object.keys(constants).join(", ")}] = constants; ${calls.join("\n")} ${declaration}
    return function ${name}${functionCount++ % FUNCTION_NUMBERS}(${parameters}) { ${body} };`;
  return evaluate(text)?.(Object.values(constants)) as F | undefined;
}
