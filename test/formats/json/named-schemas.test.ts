import Ajv from "ajv/dist/2020";
import * as f from "fatewire";
import { jsonCodec, jsonSchemaOf } from "fatewire/json";
import { define, expectError } from "../../support/helpers";

const { IntSchema: Int, StringSchema: Text, struct, arrayOf } = f;
const text = { type: "string" };
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const into = (components, type, io = "output", options?) => jsonCodec(type, options).jsonSchema({ io, components });

/** The components after both directions have been described, which must not depend on their order. */
function componentsOf(type, options?) {
  const [components, reversed] = [{}, {}];
  for (const io of ["input", "output"]) into(components, type, io, options);
  for (const io of ["output", "input"]) into(reversed, type, io, options);
  expect(reversed).toEqual(components);
  return components;
}
const namesOf = (type, options?) => Object.keys(componentsOf(type, options)).sort();

const Sku = Text.refine({ minLength: 3 }).meta({ id: "Sku", description: "An article" });
const Item = struct({ id: Int, sku: Sku }, { id: { json: "readOnly" } }).meta({ id: "Item" });

test("a type with an id is a reference, and has its words in its definition", () => {
  const components = {};
  expect(into(components, arrayOf(Sku))).toEqual({ type: "array", items: ref("Sku") });
  expect(into(components, Sku)).toEqual(ref("Sku"));
  expect(components).toEqual({ Sku: { ...text, minLength: 3, description: "An article" } });
});

test("an input has its own name only where it differs, also through what it holds", () => {
  const Order = struct({ items: arrayOf(Item) }).meta({ id: "Order" });
  expect(namesOf(Order)).toEqual(["Item", "ItemInput", "Order", "OrderInput", "Sku"]);
  expect(componentsOf(Order).OrderInput.properties.items.items).toEqual(ref("ItemInput"));
  expect(into({}, Order, "input")).toEqual(ref("OrderInput"));
  expect(namesOf(Order, { access: "both" })).toEqual(["Item", "Order", "Sku"]);
  expect(namesOf(Sku, { checkRules: "read" })).toEqual(["Sku", "SkuInput"]);
  expect(namesOf(struct({ at: Date, link: URL }).meta({ id: "Visit" }))).toEqual(["Visit"]);
});

test("types that hold each other differ together", () => {
  const declare = (options) => {
    const Team = struct({ members: arrayOf(() => Member) }).meta({ id: "Team" });
    const Member = struct({ name: Text, team: Team.nullable().array() }, options).meta({ id: "Member" });
    return f.tuple(Team);
  };
  expect(namesOf(declare({ name: { json: "writeOnly" } }))).toEqual(["Member", "MemberInput", "Team", "TeamInput"]);
  expect(namesOf(declare({}))).toEqual(["Member", "Team"]);
});

test("an input is named even if its output has no JSON, or is not part of the output", () => {
  const raw = f.adapter({ write: (writer, n) => writer.writeInt(n), read: (reader) => reader.readInt() });
  const Upload = struct({ sku: Sku, raw }, { raw: { json: "readOnly" }, sku: { json: "writeOnly" } });
  const components = {};
  into(components, Upload.meta({ id: "Upload" }), "input");
  expect(Object.keys(components)).toEqual(["Sku", "UploadInput"]);
});

test("what is added after the id stays beside the reference", () => {
  const components = {};
  const Line = struct({ a: Sku.meta({ description: "The old one" }), b: Sku.refine({ maxLength: 9 }), c: Sku });
  expect(into(components, Line).properties).toEqual({
    a: { ...ref("Sku"), description: "The old one" },
    b: { ...ref("Sku"), ...text, maxLength: 9 },
    c: ref("Sku"),
  });
  expect(components).toEqual({ Sku: { ...text, minLength: 3, description: "An article" } });
});

test("without components it is a definition, and the top is spelt out except for OpenAPI", () => {
  const Order = jsonCodec(struct({ item: Item }).meta({ id: "Order" }), { naming: "snake_case" });
  const schema = Order.jsonSchema();
  expect(schema).toMatchObject({ type: "object", properties: { item: { $ref: "#/$defs/ItemInput" } } });
  const accepts = new Ajv({ strict: true }).compile(schema);
  expect([accepts({ item: { sku: "abc" } }), accepts({ item: { sku: "a" } })]).toEqual([true, false]);
  const { definitions, ...top } = Order.jsonSchema({ target: "openapi-3.0", io: "output" });
  expect([top, Object.keys(definitions)]).toEqual([{ $ref: "#/definitions/Order" }, ["Sku", "Item", "Order"]]);
});

describe("one id for two different types", () => {
  const Other = Int.meta({ id: "Sku" });

  test("is refused within a schema, at any depth", () => {
    for (const type of [f.tuple(Sku, Other), struct({ sku: Sku }).meta({ id: "Sku" })])
      expectError(() => jsonCodec(type).jsonSchema({ io: "output" }), f.SchemaError, 'different types are named "Sku"');
    expectError(() => into({}, f.tuple(Item, Int.meta({ id: "ItemInput" })), "input"), f.SchemaError, '"ItemInput"');
  });

  test("is refused across calls, and leaves the components as they were", () => {
    const components = {};
    into(components, Sku);
    expectError(() => into(components, struct({ Other }).meta({ id: "Box" })), f.SchemaError, 'schema named "Sku"');
    expect(Object.keys(components)).toEqual(["Sku"]);
  });

  test("has its usual causes in the message", () => {
    const components = {};
    into(components, Sku, "input");
    expectError(() => into(components, Sku, "output", { checkRules: "read" }), f.SchemaError, "the same options");
    expectError(() => into({}, f.tuple(Item, f.taggedUnion("kind", { item: Item }))), f.SchemaError, "its tag added");
  });

  test("is not what two declarations of the same type are", () => {
    const page = () => struct({ skus: arrayOf(Sku) }).meta({ id: "Page" });
    expect(namesOf(f.tuple(page(), page()))).toEqual(["Page", "Sku"]);
  });

  test.each([(link) => link, (link) => f.union(link, Text)])(
    "is not what a cycle is that is entered at two places: case %#",
    (wrap) => {
      const Link = wrap(struct({ nodes: arrayOf(() => Node) }));
      const Node = struct({ link: Link.nullable() }).meta({ id: "Node" });
      const components = {};
      into(components, Link);
      expect(into(components, Node)).toEqual(ref("Node"));
    },
  );

  test("is not what the same schema is in components that were read from a file", () => {
    const components = JSON.parse(JSON.stringify(componentsOf(Item.nullable().meta({ id: "Maybe" }))));
    expect(into(components, Item.nullable().meta({ id: "Maybe" }))).toEqual(ref("Maybe"));
  });
});

test.each(["a b", "", "a/b", "__proto__", 7])("the id %j is refused", (id) => {
  expectError(() => into({}, Int.meta({ id })), f.SchemaError, "an id of meta() is a name");
});

test("an id may be a member of every object", () => {
  expect(namesOf(Int.meta({ id: "constructor" }))).toEqual(["constructor"]);
});

describe("a class", () => {
  const named = (registry, Class, id) => registry.registerSchema(Class, registry.schemaOfClass(Class).meta({ id }));

  test.each([false, true])("that holds itself is one definition, typed: %s", (typed) => {
    const Tree = define("Tree", { kids: arrayOf(() => Tree) }, { typed });
    const components = componentsOf(f.schemaOfClass(Tree).meta({ id: "Tree" }));
    expect(components).toEqual({
      Tree: { type: "object", properties: { kids: { type: "array", items: ref("Tree") } }, required: ["kids"] },
    });
  });

  test("yields its name to an id", () => {
    const User = define("User", { name: Text, mail: Text });
    const components = {};
    into(components, f.tuple(User, f.pick(User, ["name"]).meta({ id: "User" })));
    expect([components.User.required, components.UserOutput.required]).toEqual([["name"], ["name", "mail"]]);
  });

  test.each([true, false])("of a family has its registered id wherever it is used, abstract: %s", (abstract) => {
    const Animal = define("Animal", {}, { typed: true, abstract });
    const [Cat, Dog] = ["Cat", "Dog"].map((name) => define(name, { name: Text }, { Base: Animal }));
    const registry = new f.SchemaRegistry();
    Object.entries({ Pet: Animal, Kitten: Cat, Puppy: Dog }).forEach(([id, Class]) => named(registry, Class, id));
    const Home = struct({ any: Animal, dog: Dog });
    const components = componentsOf(Home, { registry });
    expect(Object.keys(components).sort()).toEqual(["Kitten", "Pet", "Puppy"]);
    const choice = abstract ? components.Pet : into(components, Animal, "output", { registry });
    expect(choice.discriminator.mapping).toMatchObject({ Cat: ref("Kitten").$ref, Dog: ref("Puppy").$ref });

    const [dog, tagged] = [{ name: "a" }, { $type: "Dog", name: "a" }];
    const ajv = new Ajv({ strict: true });
    expect(ajv.validate(jsonCodec(Home, { registry }).jsonSchema(), { any: tagged, dog: tagged })).toBe(true);
    const accepts = ajv.compile(jsonSchemaOf(Home, { registry }));
    expect([accepts({ any: tagged, dog }), accepts({ any: dog, dog })]).toEqual([true, !abstract]);
  });
});

test("a tagged union has a discriminator once all its variants are named", () => {
  const [card, cash] = [struct({ last4: Text }).meta({ id: "Card" }), f.pick(Item, ["sku"]).meta({ id: "Cash" })];
  const describe = (variants) => jsonCodec(f.taggedUnion("kind", variants)).jsonSchema({ target: "openapi-3.0" });
  expect(describe({ card, cash })).toMatchObject({
    discriminator: { propertyName: "kind", mapping: { card: ref("Card").$ref, cash: ref("Cash").$ref } },
    definitions: { Cash: { required: ["kind", "sku"] } },
  });
  for (const other of [{}, cash.meta({ description: "Coins" })])
    expect(Object.keys(describe({ card, cash: other }))).toEqual(["oneOf", "definitions"]);
});
