// Writes an OpenAPI document of each version. The schema of a payment is pasted in without `components`.
import { writeFileSync } from "node:fs";
import { jsonCodec } from "fatewire/json";
import { Order, Payment } from "./shop.js";

const TARGETS = { "3.0.3": "openapi-3.0", "3.1.0": "draft-2020-12" } as const;
const json = (schema: object) => ({ "application/json": { schema } });

for (const [openapi, target] of Object.entries(TARGETS)) {
  const components = {};
  const [Orders, Payments] = [jsonCodec(Order), jsonCodec(Payment)];
  const post = {
    requestBody: { required: true, content: json(Orders.jsonSchema({ target, components })) },
    responses: { 200: { description: "", content: json(Orders.jsonSchema({ io: "output", target, components })) } },
  };
  const get = { responses: { 200: { description: "", content: json(Payments.jsonSchema({ io: "output", target })) } } };
  const paths = { "/orders": { post }, "/payment": { get } };
  const info = { title: "Shop", version: "1" };
  writeFileSync(`${openapi}.json`, JSON.stringify({ openapi, info, paths, components: { schemas: components } }));
}
