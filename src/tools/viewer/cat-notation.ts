import { asBytes, typedArrayName } from "../../base/bytes/bytes";
import { UNREADABLE, type Unreadable } from "../../engine/codec/untyped/untyped";
import { Compound } from "../../formats/compound/compound";
import { explainDecode } from "../../base/errors/path";
import { type Class, classOf, isObject } from "../../base/support/objects";
import { printable } from "./printable";

/** A value in JSON: text as it is, and in brackets the values inside it. */
type Piece = string | readonly [unknown];

const tagged = (tag: string, inside: Piece[]): Piece[] => [`{"$${tag}":`, ...inside, "}"];

function list(items: Iterable<unknown>): Piece[] {
  const pieces: Piece[] = ["["];
  for (const item of items)
    pieces.push(...(pieces.length > 1 ? [","] : []), isObject(item) ? [item] : primitiveJson(item));
  pieces.push("]");
  return pieces;
}

function members(entries: Iterable<[string, unknown]>): Piece[] {
  const pieces: Piece[] = ["{"];
  for (const [key, value] of entries) {
    pieces.push(
      `${pieces.length > 1 ? "," : ""}${primitiveJson(key.startsWith("$") ? `$${key}` : key)}:`,
      isObject(value) ? [value] : primitiveJson(value),
    );
  }
  pieces.push("}");
  return pieces;
}

const base64 = (binary: unknown): Piece[] => [`"${Buffer.from(asBytes(binary) as Uint8Array).toString("base64")}"`];

function errorEntries(error: Error): [string, unknown][] {
  const own = Object.getOwnPropertyNames(error).map((key): [string, unknown] => [key, Reflect.get(error, key)]);
  return [...new Map([["name", error.name], ...own])];
}

function piecesOfObject(value: object): Piece[] {
  if (Array.isArray(value)) return list(value);
  if (value instanceof Number) return [primitiveJson(value.valueOf())];
  if (value instanceof Map) return tagged("map", list(value));
  if (value instanceof Set) return tagged("set", list(value));
  if (value instanceof Date) return tagged("date", [JSON.stringify(value)]);
  if (value instanceof Compound) return tagged("compound", members(value));
  if (value instanceof Uint8Array) return tagged("bytes", base64(value));
  if (value instanceof Error) return tagged((classOf(value) as Class).name, members(errorEntries(value)));
  if (value instanceof RegExp || value instanceof URL)
    return tagged(value.constructor.name, [primitiveJson(String(value))]);
  if (value instanceof ArrayBuffer || value instanceof DataView) return tagged(value.constructor.name, base64(value));
  if (UNREADABLE in value) throw explainDecode((value as Unreadable)[UNREADABLE], "packet", 0, { whole: true });
  const name = typedArrayName(value);
  return name ? tagged(name, list(value as Iterable<unknown>)) : members(Object.entries(value));
}

export function primitiveJson(value: unknown): string {
  if (typeof value === "number") return Number.isFinite(value) ? numberText(value) : `{"$number":"${value}"}`;
  if (typeof value === "bigint") return `{"$long":"${value}"}`;
  return value === undefined ? '{"$undefined":true}' : printable(JSON.stringify(value));
}

export function numberText(value: number | bigint): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

/** The values directly inside an object. The numbers of a typed array are not among them. */
export function valuesIn(value: object): Iterable<unknown> {
  if (value instanceof Map) return [...value].flat();
  if (value instanceof Compound) return Array.from(value, ([, item]) => item);
  if (value instanceof Error) return errorEntries(value).map(([, item]) => item);
  return Array.isArray(value) || value instanceof Set ? value : ArrayBuffer.isView(value) ? [] : Object.values(value);
}

/**
 * Prints the parts of one value as JSON without loss. What JSON lacks becomes an object with a `$` key, and a real key
 * with a `$` gets a second. An object that occurs twice is printed once, so no graph can make the text explode.
 */
export class CatNotation {
  /** The number of each shared object, or 0 until it has been printed. */
  private readonly shared = new Map<unknown, number>();
  private printed = 0;

  /** Without a value, all that is printed is taken to be a tree. */
  constructor(whole?: unknown) {
    const seen = new Set(isObject(whole) ? [whole] : []);
    for (const object of seen) {
      for (const item of valuesIn(object)) {
        if (isObject(item) && seen.size === seen.add(item).size) this.shared.set(item, 0);
      }
    }
  }

  isShared(value: unknown): boolean {
    return this.shared.size > 0 && this.shared.has(value);
  }

  /** It keeps a stack of its own, because a chain of references may be of any length. */
  print(value: unknown, write: (text: string) => void): void {
    if (!isObject(value)) return write(primitiveJson(value));
    const open = [this.piecesOf(value).values()];
    while (open.length > 0) {
      const { done, value: piece } = open[open.length - 1].next();
      if (done) open.pop();
      else if (typeof piece === "string") write(piece);
      else open.push(this.piecesOf(piece[0] as object).values());
    }
  }

  text(value: unknown): string {
    let text = "";
    this.print(value, (piece) => (text += piece));
    return text;
  }

  private piecesOf(value: object): Piece[] {
    const id = this.shared.get(value);
    if (id === undefined) return piecesOfObject(value);
    if (id > 0) return [`{"$ref":${id}}`];
    this.shared.set(value, ++this.printed);
    return [`{"$id":${this.printed},"$value":`, ...piecesOfObject(value), "}"];
  }
}
