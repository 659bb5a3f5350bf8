import assert from "node:assert/strict";
import * as f from "../../dist/index.js";
import { roundTrips } from "./round-trips.mjs";

const Point = f.struct({ id: f.IntSchema, x: Number, y: Number });

/** A value so small that what is measured is the fixed cost of a call. */
export default function smallMessage(contender) {
  const [write, read] = contender === "encode" ? [f.encode, f.decode] : [f.serialize, f.deserialize];
  const points = Array.from({ length: 256 }, (_, id) => ({ id, x: id / 3, y: id / 7 }));
  const codec = { encode: (value) => write(value, Point), decode: (bytes) => read(bytes, Point) };
  return roundTrips(points, codec, (decoded) => assert.deepEqual(decoded, points));
}
