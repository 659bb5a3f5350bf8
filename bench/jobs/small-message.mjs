import assert from "node:assert/strict";
import * as f from "../../dist/index.js";
import { roundTrips } from "./round-trips.mjs";

const Point = f.struct({ id: f.IntSchema, x: Number, y: Number });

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

/** A value so small that what is measured is the fixed cost of a call. */
export default function smallMessage(contender) {
  const [write, read] = contender === "encode" ? [f.encode, f.decode] : [f.serialize, f.deserialize];
  const points = Array.from({ length: 256 }, (_, id) => ({ id, x: id / 3, y: id / 7 }));
  const codec = { encode: (value) => write(value, Point), decode: (bytes) => read(bytes, Point) };
  return { ...roundTrips(points, codec, (decoded) => assert.deepEqual(decoded, points)), facts: sizesOfOrder() };
}
