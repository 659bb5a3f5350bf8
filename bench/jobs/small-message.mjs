import assert from "node:assert/strict";
import * as f from "../../dist/index.js";
import { roundTrips } from "./round-trips.mjs";

const KEYS = Array.from({ length: 12 }, (_, index) => `count${index}`);
const Counters = f.struct(Object.fromEntries(KEYS.map((key) => [key, f.IntSchema])));

function sizesOfOrder() {
  const Item = f.struct({ sku: String, quantity: f.IntSchema, unitPrice: Number });
  const Order = f.struct({
    id: f.IntSchema,
    placedAt: Date,
    status: f.enumOf(["open", "paid", "shipped", "cancelled"]),
    customer: f.struct({ id: f.IntSchema, name: String, isMember: Boolean }),
    items: Item.array(),
    note: f.optionalKey(String),
  });
  const order = {
    id: 48_213,
    placedAt: new Date("2026-05-01T09:30:00Z"),
    status: "paid",
    customer: { id: 907, name: "Customer 907", isMember: true },
    items: [1, 2, 3].map((quantity) => ({ sku: `SKU-10${quantity}`, quantity, unitPrice: 9.95 })),
  };
  const history = new f.SchemaHistory().record(Order);
  return {
    json: JSON.stringify(order).length,
    described: f.serialize(order, Order).length,
    fingerprinted: f.serialize(order, Order, { history }).length,
  };
}

const OPTIONS = {
  encode: undefined,
  serialize: undefined,
  pooled: { pooled: true },
  history: { history: new f.SchemaHistory().record(Counters) },
  limits: { limits: { maxHeapBytes: 1_000_000 } },
};
export const SMALL_CONTENDERS = Object.keys(OPTIONS);

/** Twelve ints, which are so little that what is measured is the fixed cost of a call. */
export default function smallMessage(contender) {
  const [write, read] = contender === "encode" ? [f.encode, f.decode] : [f.serialize, f.deserialize];
  const options = OPTIONS[contender];
  const counters = (n) => Object.fromEntries(KEYS.map((key, index) => [key, n * index]));
  const values = JSON.parse(JSON.stringify(Array.from({ length: 256 }, (_, n) => counters(n))));
  const codec = {
    encode: (value) => write(value, Counters, options),
    decode: (bytes) => read(bytes, Counters, options),
  };
  return { ...roundTrips(values, codec, (decoded) => assert.deepEqual(decoded, values)), facts: sizesOfOrder() };
}
