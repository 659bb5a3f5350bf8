import { evaluate, quote } from "../../engine/codec/codegen/source";
import type { Declared } from "../../engine/shape/declared";
import type { Mapping } from "./mapping";
import { jsonScalar } from "./scalars";

// Generated readers and writers hold only the fast path, for values that have today's form. All else goes to the
// general code, so both back ends give the same results and errors.

/** Wider structs stay with the general code: the engine would not optimise a function that long. */
export const MAX_FIELDS = 400;

/** Up to this many keys, an object has a hidden class, and copying it whole is much faster than adding each key. */
export const MAX_COPIED_KEYS = 128;

/** A condition under which the variable holds an object literal of this realm. */
export const isPlain = (variable: string): string =>
  `(${variable}?.constructor === Object && Object.getPrototypeOf(${variable}) === Object.prototype)`;

/** A condition under which the variable holds both a value of the type and its JSON, or `undefined` if there is none. */
export function isItself(type: Declared, variable: string, mapping: Mapping): string | undefined {
  if (type.rules || type.migrations) return undefined;
  if (type.kind === "string")
    return `(typeof ${variable} === "string"${mapping.isCodec ? ` && !hasLoneSurrogate(${variable})` : ""})`;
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

/** The code can call the function for each child as `child0`, `child1` and so on. Gives nothing where code is forbidden. */
export function compile<F>(code: Code, children: number, functionOf: (index: number) => F): F | undefined {
  const { name, parameters, declaration = "", body } = code;
  const constants = { ...code.constants, functionOf };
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
