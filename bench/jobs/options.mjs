import assert from "node:assert/strict";
import * as f from "../../dist/index.js";
import { PUBLIC_WARM_UP_MS, publicData } from "../shared.mjs";
import { roundTrips } from "./round-trips.mjs";

/** The key that an older program lacks, at any depth. Most objects of the workload have it. */
export const UNKNOWN_KEYS = { pulls: "url", countries: "common", mime: "source" };

/** Public data through `serialize` with no history: by default, with `canonical`, or in an older program that keeps. */
export default function options(contender, workload) {
  const { values, typeIn } = publicData(workload);
  const type = contender.includes("untyped") ? undefined : typeIn(f);
  const writeOptions = contender.includes("canonical") ? { canonical: true } : undefined;
  const write = (value) => f.serialize(value, type, writeOptions);
  const read = (bytes) => f.deserialize(bytes, type);
  if (contender !== "keep") {
    const check = (decoded) => assert.deepEqual(decoded, values);
    return { ...roundTrips(values, { encode: write, decode: read }, check), warmUpMs: PUBLIC_WARM_UP_MS };
  }
  const known = JSON.stringify(values, (key, value) => (key === UNKNOWN_KEYS[workload] ? undefined : value));
  const older = typeIn(f, JSON.parse(known));
  const readOptions = { unknownFields: "keep" };
  const messages = values.map(write);
  const readAll = () => messages.map((bytes) => f.deserialize(bytes, older, readOptions));
  const held = readAll();
  const writeAll = () => held.map((value) => f.serialize(value, older));
  assert.deepEqual(writeAll().map(read), values);
  return { timed: { encode: writeAll, decode: readAll }, per: values.length, warmUpMs: PUBLIC_WARM_UP_MS };
}
