import Ajv7 from "ajv";
import Ajv from "ajv/dist/2020";
import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { define, expectError } from "../../support/helpers";

const { IntSchema: Int, StringSchema: Text, struct, optionalKey } = f;
const schemaOf = (type, options?, codecOptions?) => {
  const schema = jsonCodec(type, codecOptions).jsonSchema(options);
  delete schema.$schema;
  return schema;
};
const openApi = { target: "openapi-3.0" };
const text = { type: "string" };

test("input and output differ in what is required, hidden and read", () => {
  const User = define(
    "User",
    {
      userId: [Text, { json: "readOnly" }],
      role: Text,
      password: [Text, { json: "writeOnly" }],
      hash: [Text, { json: "hidden" }],
      bio: Text.nullable(),
      nick: optionalKey(Text),
    },
    { initial: { role: "guest" } },
  );
  const bio = { type: ["string", "null"] };
  const [input, output] = ["input", "output"].map((io) => schemaOf(User, { io }, { naming: "snake_case" }));
  expect(input).toEqual({
    type: "object",
    properties: { role: { ...text, default: "guest" }, password: { ...text, writeOnly: true }, bio, nick: text },
    required: ["password"],
  });
  expect(output).toEqual({
    type: "object",
    properties: { user_id: { ...text, readOnly: true }, role: text, bio, nick: text },
    required: ["user_id", "role", "bio"],
  });
  expect(Object.keys(output.properties)).toEqual(["user_id", "role", "bio", "nick"]);
});

test("keywords and descriptions appear, with examples as JSON", () => {
  const nights = Int.refine({ minimum: 1, maximum: 90 }).refine({ maximum: 30 }).meta({ description: "How long" });
  expect(schemaOf(nights)).toEqual({ type: "integer", minimum: 1, maximum: 30, description: "How long" });
  expect(schemaOf(f.ByteSchema.refine({ exclusiveMinimum: 0, exclusiveMaximum: 200 }))).toEqual({
    type: "integer",
    exclusiveMinimum: 0,
    maximum: 127,
  });
  expect(schemaOf(Text.nullable().refine({ pattern: /a/, format: "email" }).refine({ pattern: /b/ }))).toEqual({
    ...{ type: ["string", "null"], pattern: "a", format: "email" },
    allOf: [{ type: ["string", "null"], pattern: "b" }],
  });
  expect(schemaOf(f.DateSchema.meta({ examples: [new Date(0)], deprecated: true }), { io: "output" })).toEqual({
    ...{ type: "string", pattern: expect.any(String) },
    ...{ examples: ["1970-01-01T00:00:00.000Z"], deprecated: true },
  });
  expectError(() => schemaOf(Int.meta({ examples: ["x"] })), f.SchemaError, "an example");
});

test.each([
  [f.enumOf(["a"]).nullable(), { type: ["string", "null"], enum: ["a", null] }],
  [f.union(f.DoubleSchema, Text.refine({ minLength: 1 })), { type: ["number", "string"], minLength: 1 }],
  [f.union(f.unit(1), Text).nullable(), { anyOf: [{ type: ["number", "null"], enum: [1, null] }, text] }],
  [f.union(f.recordOf(Text), Text), { anyOf: [{ type: "object", additionalProperties: text }, text] }],
])("draft 7 has a list of types where one will do: case %#", (type, expected) =>
  expect(schemaOf(type, { target: "draft-07" })).toEqual(expected),
);

test("a default inside a choice appears only in OpenAPI, also behind a reference", () => {
  const Card = struct({ tries: Int }, { tries: { default: () => 3 } });
  const hasDefault = (type, options?) => JSON.stringify(schemaOf(type, options)).includes('"default"');
  const choices = [f.union(Card, Text), f.union(f.arrayOf(Card.meta({ id: "Card" })).meta({ id: "Cards" }), Text)];
  expect(choices.flatMap((type) => [hasDefault(type), hasDefault(type, openApi)])).toEqual([false, true, false, true]);
  expect(hasDefault(Card.nullable())).toBe(true);
});

test("only a default that is a constant appears", () => {
  let count = 0;
  const defaults = {
    list: () => [1],
    next: () => ++count,
    now: () => new Date(),
    seconds: () => Math.floor(Date.now() / 1000),
  };
  const Row = struct(
    { list: Int.array(), next: Int, now: Date, seconds: Number },
    Object.fromEntries(Object.entries(defaults).map(([key, make]) => [key, { default: make }])),
  );
  expect(Object.values(schemaOf(Row).properties).map((each) => each.default)).toEqual([
    [1],
    undefined,
    undefined,
    undefined,
  ]);
  expect(schemaOf(f.partial(Row)).properties.list.default).toBeUndefined();
});

describe("classes", () => {
  const Shape = define("Shape", {}, { typeKey: "kind", abstract: true });
  define("Dot", { label: Text.nullable() }, { Base: Shape });
  define("Group", { parts: f.arrayOf(Shape) }, { Base: Shape });
  const Point = define("Point", { x: Number });

  test("stand inline unless they are recursive", () => {
    expect(JSON.stringify(schemaOf(f.tuple(Point, Point)))).not.toContain("$ref");
    const schema = schemaOf(Shape);
    expect(Object.keys(schema.$defs)).toEqual(["Group"]);
    const accepts = new Ajv({ strict: true }).compile(schema);
    const inputs = [{ kind: "Group", parts: [{ kind: "Dot" }] }, { kind: "Group", parts: [{}] }, { kind: "Shape" }];
    expect(inputs.map((json) => accepts(json))).toEqual([true, false, false]);
  });

  test("become components, with a discriminator, and no component is ever changed", () => {
    const components = {};
    const ref = (name) => `#/components/schemas/${name}`;
    const describe = (io) => schemaOf(Shape, { ...openApi, io, components });
    expect(describe("output")).toEqual({ $ref: ref("Shape") });
    expect(components.Shape).toEqual({
      oneOf: [{ $ref: ref("Dot") }, { $ref: ref("Group") }],
      discriminator: { propertyName: "kind", mapping: { Dot: ref("Dot"), Group: ref("Group") } },
    });
    expect(components.Dot).toEqual({
      type: "object",
      properties: { kind: { ...text, enum: ["Dot"] }, label: { ...text, nullable: true } },
      required: ["kind", "label"],
    });
    const before = JSON.parse(JSON.stringify(components));
    const roots = ["input", "output", "input"].map((io) => describe(io).$ref);
    expect(roots).toEqual(["ShapeInput", "Shape", "ShapeInput"].map(ref));
    expect(components).toMatchObject(before);
    expect(Object.keys(components).sort()).toEqual(["Dot", "DotInput", "Group", "GroupInput", "Shape", "ShapeInput"]);
    expect(components.GroupInput.properties.parts.items).toEqual({ $ref: ref("ShapeInput") });
  });

  test("have different definitions under different names in OpenAPI, where a framework may merge both directions", () => {
    const namesFor = (type) =>
      ["input", "output"].map((io) => Object.keys(schemaOf(type, { ...openApi, io }).definitions));
    const Tree = define("Tree", { children: f.arrayOf(() => Tree) });
    expect(namesFor(Tree)).toEqual([["Tree"], ["Tree"]]);
    expect(namesFor(Shape)).toEqual([["ShapeInput"], ["Shape"]]);
  });

  test("that are the same in both directions have one component", () => {
    const components = {};
    for (const io of ["input", "output"]) schemaOf(f.schemaOfClass(Point).meta({ title: io }), { io, components });
    expect(Object.keys(components)).toEqual(["Point"]);
  });
});

test.each([
  [f.enumOf(["a"]).nullable(), { ...text, enum: ["a", null], nullable: true }],
  [f.DoubleSchema.refine({ exclusiveMinimum: 0 }), { type: "number", minimum: 0, exclusiveMinimum: true }],
  [f.UnsignedByteSchema.refine({ exclusiveMinimum: -5 }), { type: "integer", minimum: 0, maximum: 255 }],
  [f.tuple(Text, Boolean), { type: "array", items: { anyOf: [text, { type: "boolean" }] }, minItems: 2, maxItems: 2 }],
  [Text.meta({ examples: ["a", "b"] }), { ...text, example: "a" }],
  [f.mapOf(f.enumOf(["a"]), Text), { type: "object", additionalProperties: text }],
  [
    struct({ const: Text, examples: Text }),
    { type: "object", properties: { const: text, examples: text }, required: ["const", "examples"] },
  ],
])("OpenAPI 3.0 gets its own words: case %#", (type, expected) =>
  expect(jsonCodec(type).jsonSchema(openApi)).toEqual(expected),
);

test.each([
  ["a tagged union", (pair) => f.taggedUnion("type", { add: pair, sub: pair, num: { value: Number } })],
  [
    "a union with constants",
    (pair) =>
      f.union(
        ...["add", "sub"].map((tag) => struct({ ...pair, type: f.unit(tag) })),
        struct({ value: Number, type: f.unit("num") }),
      ),
  ],
])("Ajv checks the tag of %s before it descends", (_, declare) => {
  const Term = declare({ left: () => Term, right: () => Term });
  let visits = 0;
  const innermost = Object.defineProperty({ type: "num" }, "value", { get: () => ++visits, enumerable: true });
  const term = Array.from({ length: 10 }).reduce(
    (left) => ({ type: "sub", left, right: { type: "num", value: 1 } }),
    innermost,
  );
  expect(new Ajv7().compile(jsonCodec(Term).jsonSchema({ target: "draft-07" }))(term)).toBe(true);
  expect(visits).toBeLessThan(5);
});

test("two codecs give different definitions different names in OpenAPI, where a framework may merge them", () => {
  const Tree = struct({ kids: f.arrayOf(() => Tree) });
  const Thread = struct({ replies: f.arrayOf(() => Thread) });
  const Node = define("Node", { nextNode: optionalKey(() => Node) });
  const schemas = [
    schemaOf(Tree, openApi),
    schemaOf(Thread, openApi),
    schemaOf(Node, openApi),
    schemaOf(Node, openApi, { naming: "snake_case" }),
  ];
  const names = schemas.flatMap(({ definitions }) => Object.keys(definitions));
  expect([new Set(names).size, names.slice(2)]).toEqual([4, ["Node", "Node_snake_case"]]);
});

test("the initial value of a write-only field is not published", () => {
  const Config = define("Config", { key: [Text, { json: "writeOnly" }] }, { initial: { key: "s3cret" } });
  expect(schemaOf(Config).properties.key).toEqual({ ...text, writeOnly: true });
});

test("a recursive union is one definition, under its title", () => {
  const Term = f
    .taggedUnion("op", { not: { of: () => Term }, and: { of: f.arrayOf(() => Term) } })
    .meta({ title: "Term" });
  const components = {};
  expect(schemaOf(Term, { components }).$ref).toBe("#/components/schemas/Term");
  expect([Object.keys(components), Object.keys(components.Term)]).toEqual([["Term"], ["oneOf"]]);
});

test.each(["input", "output"])("Ajv checks 4 MB of bytes against the %s schema", (io) => {
  const Bytes = jsonCodec(f.BytesSchema);
  expect(new Ajv().compile(Bytes.jsonSchema({ io }))(Bytes.toJson(new Uint8Array(4e6)))).toBe(true);
});
