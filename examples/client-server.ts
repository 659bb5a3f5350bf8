// Last year's client and today's server exchange messages over loopback.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import {
  deserialize,
  enumOf,
  IntSchema,
  SafeIntSchema,
  SchemaHistory,
  serialize,
  StringSchema,
  struct,
} from "fatewire";

// The client's types. The fallback is what lets it outlive a new status.
const OldRequest = struct({ item: StringSchema, count: IntSchema });
const OldReply = struct({ status: enumOf(["accepted", "unknown"], { fallback: "unknown" }), total: SafeIntSchema });

// The server's types: a field is renamed, two are added, and there is a new status.
const Request = struct(
  { item: StringSchema, quantity: IntSchema, currency: StringSchema },
  { quantity: { aliases: ["count"] }, currency: { default: () => "EUR" } },
);
const Reply = struct({
  status: enumOf(["accepted", "backordered", "unknown"]),
  total: SafeIntSchema,
  currency: StringSchema,
});

// Before deploying: would the server refuse or drop anything that an old client sends?
const findings = new SchemaHistory().record(OldRequest).check(Request);
console.log(findings.filter(({ kind }) => kind !== "layout")); // → []

const server = createServer(async (request, response) => {
  try {
    const { quantity, currency } = deserialize(await buffer(request), Request, { limits: { maxHeapBytes: 100_000 } });
    response.end(
      serialize({ status: quantity > 10 ? "backordered" : "accepted", total: quantity * 250, currency }, Reply),
    );
  } catch (error) {
    response.writeHead(400).end(String(error));
  }
});
await once(server.listen(0, "127.0.0.1"), "listening");

async function order(count: number): Promise<unknown> {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const response = await fetch(url, { method: "POST", body: serialize({ item: "bolt", count }, OldRequest) });
  return deserialize(await response.arrayBuffer(), OldReply);
}

console.log(await order(2)); // → { status: 'accepted', total: 500 }
console.log(await order(40)); // → { status: 'unknown', total: 10000 }
server.close();
