import { type Properties, setProperty } from "../../../base/support/objects";
import type { LooseRead } from "../../../engine/evolution/loose/pass";
import type { Declared } from "../../../engine/shape/declared";
import { isEntryList } from "../form/entries";
import { enumJson, isObjectMap, standsAsField } from "../forms";
import type { Mapping } from "../mapping";
import { constantJson, jsonScalar } from "../scalars";

// Under `coerce: true` the input comes from a query string, a form or the environment, where every value is text.

/** A number as an HTML number field sends it. */
const DECIMAL = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?$/;

const BOOLEANS = /* @__PURE__ */ new Map([
  ["true", true],
  ["1", true],
  ["on", true],
  ["false", false],
  ["0", false],
]);

type Conversion = (json: unknown) => unknown;

const toNumber: Conversion = (json) => (typeof json === "string" && DECIMAL.test(json) ? Number(json) : json);
const toBoolean: Conversion = (json) => BOOLEANS.get(json as string) ?? json;
const toArray: Conversion = (json) => (Array.isArray(json) || json == null ? json : [json]);
const toInteger: Conversion = (json) => (typeof json === "string" ? json.replace(/^(-?)0+(?=\d)/, "$1") : json);

const byJsonType = (type: string): Conversion | undefined =>
  type === "number" ? toNumber : type === "boolean" ? toBoolean : undefined;

function conversionFor(type: Declared, mapping: Mapping): Conversion | undefined {
  if (type.kind === "scalar")
    return Math.abs(type.bits ?? 0) === 64 ? toInteger : byJsonType(jsonScalar(type, mapping).types[0]);
  if (type.kind === "constant") return byJsonType(typeof constantJson(type));
  if (type.kind === "enum") {
    const written = enumJson(type, mapping);
    const hasNumbers = written.some((each) => typeof each === "number");
    return hasNumbers ? (json) => (written.includes(json as string) ? json : toNumber(json)) : undefined;
  }
  const isArray =
    type.kind === "array" ||
    (type.kind === "typedArray" && type.name !== "Uint8Array") ||
    (type.kind === "struct" && type.form === "tuple" && !standsAsField(type)) ||
    (type.kind === "map" && !isObjectMap(type));
  return isArray ? toArray : undefined;
}

/** Makes a reader take the text that stands for its JSON too. */
export function coercing(type: Declared, read: LooseRead, mapping: Mapping): LooseRead {
  const convert = conversionFor(type, mapping);
  if (!convert) return read;
  return (json, pass, depth) => {
    const converted = convert(json);
    if (converted === json) return read(json, pass, depth);
    // In a union, a variant that takes the text as it is comes first.
    pass.adaptations++;
    return read(converted, pass, depth);
  };
}

/** Whether an empty string is a value of the type. For any other type it is a form field that was left blank. */
export function takesEmptyText(type: Declared): boolean {
  if (type.kind === "optional") return takesEmptyText(type.inner);
  if (type.kind === "union") return !type.labels && type.variants.some(takesEmptyText);
  return type.kind === "string" || type.kind === "untyped";
}

/** A `URLSearchParams` or a `FormData` as an object, with an array for each key that it repeats. */
export function entriesAsObject(input: unknown): unknown {
  if (!isEntryList(input)) return input;
  const lists = new Map<string, unknown[]>();
  for (const [key, value] of input as Iterable<[string, unknown]>) {
    if (!lists.get(key)?.push(value)) lists.set(key, [value]);
  }
  const object: Properties = {};
  for (const [key, list] of lists) setProperty(object, key, list.length === 1 ? list[0] : list);
  return object;
}
