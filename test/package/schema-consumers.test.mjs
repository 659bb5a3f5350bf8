// Gives the JSON Schemas of codecs to programs that are strict about them, or that act on them.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import { install, pack, packed, run, tarball } from "./projects.mjs";

const CONSUMERS = ["fastify@5.12.10", "@redocly/cli@2.83.0"];
const load = createRequire(join(packed, "package.json"));
let f, jsonCodec;

before(() => {
  pack();
  install(packed, "--ignore-scripts", "--prefer-offline", tarball, ...CONSUMERS);
  [f, { jsonCodec }] = [load("fatewire"), load("fatewire/json")];
});

describe("Fastify with its default settings", () => {
  /** Each value goes through Fastify's validator to the codec, and back through Fastify's serializer. */
  async function assertEchoed(type, values) {
    const codec = jsonCodec(f.struct({ value: type }), { nonFinite: "string" });
    const [body, response] = ["input", "output"].map((io) => codec.jsonSchema({ io, target: "draft-07" }));
    const app = load("fastify")();
    app.post("/", { schema: { body, response: { 200: response } } }, (request) =>
      codec.toJson(codec.fromJson(request.body)),
    );
    for (const value of values) {
      const answer = await app.inject({ method: "POST", url: "/", payload: { value } });
      assert.deepEqual(answer.json(), { value });
    }
    await app.close();
  }

  test("leaves null and the values beside it alone", async () => {
    const Count = f.IntSchema.meta({ id: "Count" });
    for (const [type, ...values] of [
      [f.IntSchema, 0, 1],
      [f.StringSchema.refine({ pattern: /^a*$/ }).refine({ pattern: /^.?$/ }), "", "a"],
      [Boolean, false, true],
      [Number, 0, 0.5, "NaN"],
      [BigInt, "0", "9007199254740993"],
      [Date, "1970-01-01T00:00:00.000Z", "+275760-09-13T00:00:00.000Z"],
      [f.enumOf({ No: 0, Yes: "yes" }), 0, "yes"],
      [f.unit(0), 0],
      [f.arrayOf(f.nullable(Number)), [], [null, 0]],
      [f.struct({ a: f.IntSchema }), { a: 0 }],
      [f.union(f.IntSchema, String, Boolean), 0, "", "007", false, "true"],
      [Count, 0, 1],
      [f.arrayOf(Count).meta({ id: "Counts" }), [], [0]],
      [f.enumOf(["", "a"]).meta({ id: "Letter" }), "", "a"],
      [f.struct({ count: Count }).meta({ id: "Box" }), { count: 0 }],
    ])
      await assertEchoed(f.nullable(type), [null, ...values]);
  });

  test("starts with defaults in nullable objects and in the variants of unions", async () => {
    const Card = f.struct({ tries: f.IntSchema }, { tries: { default: () => 3 } });
    const Named = Card.meta({ id: "Card" });
    await assertEchoed(Card.nullable(), [null, { tries: 1 }]);
    await assertEchoed(Named.nullable(), [null, { tries: 1 }]);
    await assertEchoed(f.union(Card, String), ["a", { tries: 1 }]);
    await assertEchoed(f.either(Named, f.arrayOf(Card)), [{ left: { tries: 1 } }, { right: [{ tries: 2 }] }]);
    await assertEchoed(f.taggedUnion("kind", { card: Card, cash: { change: Named } }), [
      { kind: "card", tries: 1 },
      { kind: "cash", change: { tries: 2 } },
    ]);
  });

  test("takes every string that one of the formats does", async () => {
    for (const [format, ...texts] of [
      ["date", "2024-02-29", "0000-01-01"],
      ["date-time", "2024-02-29t12:00:00.123456z", "2017-01-01T00:59:60+01:00"],
      ["uri", "http://u@[::ffff:1.2.3.4]:80/a?b#c", "urn:isbn:1", "file:///"],
      ["email", "a.b+c@example.org"],
    ])
      await assertEchoed(f.StringSchema.refine({ format }), texts);
  });
});

for (const [openapi, target] of [
  ["3.0.3", "openapi-3.0"],
  ["3.1.0", "draft-2020-12"],
]) {
  test(`Redocly's strict rules find no fault with a document of OpenAPI ${openapi}`, () => {
    const { IntSchema: Int, StringSchema: Text, struct, nullable, arrayOf } = f;
    const Sku = Text.refine({ minLength: 3 }).meta({ id: "Sku", examples: ["abc"] });
    const Card = struct({ tries: Int }, { tries: { default: () => 3 } });
    const Order = struct(
      {
        ...{ id: BigInt, at: nullable(Date), link: URL, day: Text.refine({ format: "date" }), scan: f.BytesSchema },
        ...{ sku: nullable(Sku), oldSku: Sku.meta({ deprecated: true }), shortSku: Sku.refine({ maxLength: 5 }) },
        share: f.FloatSchema.refine({ exclusiveMinimum: 0, maximum: 0.1 }),
        state: nullable(f.enumOf(["open", "paid"])),
        place: f.tuple(Number, Number),
        stock: f.mapOf(Sku, nullable(Int)),
        inline: f.taggedUnion("kind", { card: Card, cash: {} }),
        named: nullable(
          f.taggedUnion("kind", { card: Card.meta({ id: "Card" }), cash: struct({}).meta({ id: "Cash" }) }),
        ),
        parent: nullable(() => Order),
        parts: arrayOf(() => Order),
      },
      { id: { json: "readOnly" } },
    ).meta({ id: "Order" });
    const schemas = {};
    const contentOf = (io) => ({
      "application/json": { schema: jsonCodec(Order).jsonSchema({ io, target, components: schemas }) },
    });
    const post = {
      ...{ operationId: "order", summary: "Places an order", requestBody: { content: contentOf("input") } },
      responses: {
        200: { description: "The order", content: contentOf("output") },
        400: { description: "Its issues" },
      },
    };
    const document = {
      openapi,
      info: { title: "Shop", version: "1", license: { name: "MIT", url: "https://opensource.org/license/mit" } },
      ...{ servers: [{ url: "/" }], security: [], paths: { "/orders": { post } }, components: { schemas } },
    };
    assert.deepEqual(Object.keys(schemas).sort(), ["Card", "CardInput", "Cash", "Order", "OrderInput", "Sku"]);
    fs.writeFileSync(join(packed, "shop.json"), JSON.stringify(document, null, 2));
    // Without these, it would report the run to its maker and ask for its latest version.
    Object.assign(process.env, { REDOCLY_TELEMETRY: "off", REDOCLY_SUPPRESS_UPDATE_NOTICE: "true" });
    const lint = ["node_modules/@redocly/cli/bin/cli.js", "lint", "--extends=recommended-strict", "--format=json"];
    const { problems } = JSON.parse(run(packed, process.execPath, ...lint, "shop.json"));
    assert.deepEqual(problems, []);
  });
}
