import assert from "node:assert/strict";
import { sValidator } from "@hono/standard-validator";
import { partial, pick } from "fatewire";
import { jsonCodec } from "fatewire/json";
import { Hono } from "hono";
import { testClient } from "hono/testing";
import { Booking, Bookings, NewBookings } from "./booking.js";

const Searches = jsonCodec(partial(pick(Booking, ["nights"])), { coerce: true });
const app = new Hono()
  .post("/", sValidator("json", NewBookings), (c) =>
    c.json(Bookings.toJson(Object.assign(new Booking(), c.req.valid("json")))),
  )
  .get("/", sValidator("query", Searches), (c) => c.json({ next: (c.req.valid("query").nights ?? 0) + 1 }));
const { index } = testClient(app);

interface Request {
  email: string;
  nights: number;
}
const request: Request = { email: "ada@example.org", nights: 2 };
assert.deepEqual(await (await index.$post({ json: request })).json(), { id: 1, ...request });
assert.deepEqual(await (await index.$get({ query: { nights: "2" } })).json(), { next: 3 });

// @ts-expect-error a key is misspelt
const refused = await index.$post({ json: { email: "ada@example.org", nigths: 2 } });
assert.equal(refused.status, 400);
assert.match(await refused.text(), /"path":\["nights"].*"code":"required"/);
