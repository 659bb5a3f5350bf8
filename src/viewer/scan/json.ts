import { typedArrayName } from "../../bytes/bytes";
import { type Unreadable, UNREADABLE } from "../../codec/untyped/dynamic";
import { Compound } from "../../compound/compound";
import { explainDecode } from "../../errors/path";

const tagged = (tag: string, json: string): string => `{"$${tag}":${json}}`;
const list = (items: Iterable<unknown>): string => `[${Array.from(items, toJson).join(",")}]`;

function members(entries: Iterable<[string, unknown]>): string {
  const texts = Array.from(
    entries,
    ([key, value]) => `${JSON.stringify(key.startsWith("$") ? `$${key}` : key)}:${toJson(value)}`,
  );
  return `{${texts.join(",")}}`;
}

function objectToJson(value: object): string {
  if (Array.isArray(value)) return list(value);
  if (value instanceof Map) return tagged("map", list(value));
  if (value instanceof Set) return tagged("set", list(value));
  if (value instanceof Date) return tagged("date", JSON.stringify(value));
  if (value instanceof Compound) return tagged("compound", members(value));
  if (value instanceof Uint8Array) return tagged("bytes", `"${Buffer.from(value).toString("base64")}"`);
  if (UNREADABLE in value) throw explainDecode((value as Unreadable)[UNREADABLE], "packet", 0, { whole: true });
  const name = typedArrayName(value);
  return name ? tagged(name, list(value as Iterable<unknown>)) : members(Object.entries(value));
}

/** JSON without loss. What JSON lacks becomes an object with one `$` key, and a real key with a `$` gets a second. */
export function toJson(value: unknown): string {
  switch (typeof value) {
    case "number":
      return Number.isFinite(value) ? numberText(value) : tagged("number", `"${value}"`);
    case "bigint":
      return tagged("long", `"${value}"`);
    case "undefined":
      return tagged("undefined", "true");
    case "object":
      return value === null ? "null" : objectToJson(value);
    default:
      return JSON.stringify(value);
  }
}

export function numberText(value: number | bigint): string {
  return Object.is(value, -0) ? "-0" : String(value);
}
