// A client of the NestJS recipe, with the types that openapi-typescript has made of its document.
import assert from "node:assert/strict";
import createClient from "openapi-fetch";
import type { components, paths } from "./orders-api.js";

type Models = components["schemas"];
const api = createClient<paths>({ baseUrl: `http://127.0.0.1:${process.env.PORT}` });
const messagesOf = ({ response, error }: { response: Response; error?: unknown }) => [
  response.status,
  ...(error as { message: string[] }).message,
];

// A double could not hold this price.
const price = "12345678901234567890.05";
const body: Models["NewOrder"] = { address: "1 Main Street", customerId: 1, items: [{ price }] };
const order: Models["Order"] = { id: 1, address: body.address, customer: { id: 1 }, items: [{ id: 1, price }] };
assert.deepEqual((await api.POST("/orders", { body })).data, order);

// The ids in a request are not read, so the first order and its item stay as they are.
const withIds = { ...body, id: 1, items: [{ id: 1, price: "2" }] };
const second = { ...order, id: 2, items: [{ id: 2, price: "2" }] };
assert.deepEqual((await api.POST("/orders", { body: withIds })).data, second);

assert.deepEqual(messagesOf(await api.POST("/orders", { body: { ...body, address: "", items: [{ price: "1e3" }] } })), [
  400,
  "address: must have at least 5 characters",
  "items.0.price: must match the pattern ^\\d+(\\.\\d+)?$",
]);

const params = { path: { id: "1" } };
const moved = { ...order, address: "2 Side Street" };
assert.deepEqual((await api.PATCH("/orders/{id}", { params, body: {} })).data, order);
assert.deepEqual((await api.PATCH("/orders/{id}", { params, body: { address: moved.address } })).data, moved);

const list = (skip?: number) => api.GET("/orders", { params: { query: { skip } } });
const page: Models["OrderPage"] | undefined = (await list()).data;
assert.deepEqual(
  [page, (await list(1)).data],
  [
    { items: [moved, second], total: 2 },
    { items: [second], total: 2 },
  ],
);
assert.deepEqual(messagesOf(await list(-1)), [400, "skip: must be at least 0"]);

// @ts-expect-error an item has no back-reference
void order.items[0].order;
// @ts-expect-error a customer has only its id
void order.customer.name;
