import assert from "node:assert/strict";
import * as f from "../../dist/index.js";

const KEEP = { unknownFields: "keep" };
const range = (length, each) => Array.from({ length }, (_, index) => each(index));

const known = { id: f.IntSchema, x: Number, name: String };
const [Old, New] = [f.struct(known).array(), f.struct({ ...known, rank: f.IntSchema, isNew: Boolean }).array()];
const rows = range(1000, (id) => ({ id, x: id / 3, name: `row ${id}`, rank: id % 7, isNew: id % 2 === 0 }));

/** The first read, by the newer program, of a message with this many variants that an older one has kept. */
function millisecondsForVariants(count) {
  const union = (variants) => f.taggedUnion("kind", { ...variants, other: {} }, { fallback: "other" }).array();
  const Later = union(Object.fromEntries(range(count, (at) => [`v${count}_${at}`, { n: f.IntSchema }])));
  const Earlier = union({});
  const values = range(count, (n) => ({ kind: `v${count}_${n}`, n }));
  const saved = f.serialize(f.deserialize(f.serialize(values, Later), Earlier, KEEP), Earlier);
  const start = performance.now();
  const back = f.deserialize(saved, Later);
  const time = performance.now() - start;
  assert.deepEqual(back, values);
  return time;
}

/** Rows in a program that knows every field, in the same after it has kept something, and in one that lacks two fields. */
export default function keeping(contender) {
  if (contender === "variants") {
    const [, few, many] = [200, 150, 600].map(millisecondsForVariants);
    return { facts: { few, many } };
  }
  const bytes = f.serialize(rows, New);
  if (contender !== "knowing")
    assert.deepEqual(f.deserialize(f.serialize(f.deserialize(bytes, Old, KEEP), Old), New), rows);
  const [type, options] = contender === "keeping" ? [Old, KEEP] : [New];
  const held = f.deserialize(bytes, type, options);
  return { timed: { encode: () => f.serialize(held, type), decode: () => f.deserialize(bytes, type, options) } };
}
