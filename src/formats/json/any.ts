import { hasLoneSurrogate } from "../../base/bytes/utf8";
import { EncodeError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { classOf, isPlainObject, type Properties, recordFrom } from "../../base/support/objects";
import { keysOf } from "../../engine/codec/values/contents";
import type { LooseRead, Pass } from "../../engine/evolution/loose/pass";
import { readRecord } from "../../engine/evolution/loose/record";
import { isDictionary } from "./forms";
import type { Json, Mapping } from "./mapping";
import { each, type JsonWrite } from "./write/writing";

// Strings, and the JSON that has no declared type.

export function stringReader({ refusesLoneSurrogates }: Mapping): (json: unknown, pass: Pass) => unknown {
  return (json, pass) => {
    if (typeof json !== "string") return pass.expected("a string", json);
    return refusesLoneSurrogates && hasLoneSurrogate(json)
      ? pass.expected("a string without half of a surrogate pair", json)
      : json;
  };
}

export function checkWhole(text: string, { refusesLoneSurrogates }: Mapping): string {
  if (!refusesLoneSurrogates || !hasLoneSurrogate(text)) return text;
  throw new EncodeError(`${show(text)} has half of a surrogate pair. Mend it with toWellFormed().`);
}

/** Gives a copy, so that the result shares nothing with the input. */
export function anyJsonReader(mapping: Mapping): LooseRead {
  const readString = stringReader(mapping);
  const read: LooseRead = (json, pass, depth) => {
    if (typeof json === "string") return readString(json, pass);
    if (json === null || typeof json === "boolean" || Number.isFinite(json)) return json;
    if (!Array.isArray(json) && !isDictionary(json)) return pass.expected("JSON", json);
    const inner = pass.descend(depth);
    if (Array.isArray(json))
      return Array.from(json, (item, index) => pass.isFull || pass.part(read, item, inner, index));
    return readRecord(json, readString, read, pass, inner);
  };
  return read;
}

export function anyJsonWriter(mapping: Mapping): JsonWrite {
  const write: JsonWrite = (value, writing, depth) => {
    if (typeof value === "string") return checkWhole(value, mapping);
    if (value === null || typeof value === "boolean" || Number.isFinite(value)) return value as Json;
    const isArray = Array.isArray(value) && classOf(value)?.name === "Array";
    if (!isArray && !isPlainObject(value))
      throw new EncodeError(`${show(value)} is not JSON, and would not come back without a type. Declare its type.`);
    const inner = writing.descend(depth);
    if (isArray) return each(value.length, value, Number, (index) => write(value[index], writing, inner) as Json);
    const keys = keysOf({ form: "record" }, value) as string[];
    const items = each(
      keys.length,
      value,
      (index) => keys[index],
      (index) => write((value as Properties)[checkWhole(keys[index], mapping)], writing, inner),
    );
    return recordFrom(keys, items) as Json;
  };
  return write;
}
