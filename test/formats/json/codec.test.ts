import * as f from "fatewire";
import { fromJson, jsonCodec, toJson } from "fatewire/json";
import { define, expectError, make, thrownBy } from "../../support/helpers";
import { issuesOf } from "./issues";

const { IntSchema: Int, StringSchema: Text, struct, optionalKey } = f;
enum Status {
  PendingPayment = "pending_payment",
  Paid = "paid",
}
enum Level {
  Low,
  High = 5,
}

describe("the mapping", () => {
  test.each([
    [f.enumOf(Status), Status.PendingPayment, '"pending_payment"'],
    [f.enumOf(Level).array(), [Level.Low, Level.High], "[0,5]"],
    [f.mapOf(f.enumOf(Level), Int), new Map([[Level.High, 1]]), '{"5":1}'],
    [struct({ z: Int, a: Text }), { a: "x", z: 1 }, '{"z":1,"a":"x"}'],
    [f.taggedUnion("type", { a: { z: Int, b: Int } }), { b: 1, z: 2, type: "a" }, '{"type":"a","z":2,"b":1}'],
    [struct({ a: Int.optional(), b: Int.nullable() }), { a: undefined, b: null }, '{"b":null}'],
    [Int.optional().array(), [undefined, 1], "[null,1]"],
    [f.recordOf(Int), { b: 1, a: 2 }, '{"b":1,"a":2}'],
    [f.tuple(BigInt, Date, URL), [1n, new Date(0), new URL("a:b")], '["1","1970-01-01T00:00:00.000Z","a:b"]'],
    [RegExp, /a+/g, '{"flags":"g","source":"a+"}'],
  ])("case %# has its text, and comes back", (type, value, text) => {
    const codec = jsonCodec(type);
    expect(codec.stringify(value)).toBe(text);
    expect(codec.toJson(value)).toStrictEqual(JSON.parse(text));
    expect(codec.parse(text)).toStrictEqual(value);
  });

  test("an enum is read by its key too, and a value wins over a key", () => {
    expect(jsonCodec(f.enumOf(Status)).fromJson("PendingPayment")).toBe("pending_payment");
    expect(jsonCodec(f.enumOf(Level)).fromJson("High")).toBe(5);
    expect(jsonCodec(f.enumOf({ A: "B", B: "A" })).fromJson("A")).toBe("A");
  });

  test("NaN and the infinities are refused unless they may be strings", () => {
    for (const type of [Number, f.FloatSchema]) {
      expect(issuesOf("Infinity", type)).toEqual([" type"]);
      expectError(() => jsonCodec(type).stringify(NaN), f.EncodeError, "nonFinite");
    }
    expect(thrownBy(() => jsonCodec(Number).parse("1e999")).issues[0].code).toBe("type");
    expect(thrownBy(() => jsonCodec(Float32Array).toJson(Float32Array.of(1, NaN))).path).toBe("value[1]");
    const lenient = jsonCodec(f.arrayOf(Number), { nonFinite: "string" });
    expect(lenient.stringify([NaN, -Infinity])).toBe('["NaN","-Infinity"]');
    expect(lenient.parse('["NaN","Infinity"]')).toEqual([NaN, Infinity]);
  });

  test("null is an issue for a field that is not nullable, or else a missing key", () => {
    const Form = struct(
      { note: optionalKey(Text), size: Int, id: Int, to: Int.nullable() },
      { size: { default: () => 3 } },
    );
    const json = { note: null, size: null, id: null, to: null };
    expect(issuesOf(json, Form)).toEqual(["id type", "note type", "size type"]);
    expect(issuesOf(json, Form, { nulls: "absent" })).toEqual(["id required"]);
    const lenient = jsonCodec(Form, { nulls: "absent", unknownFields: "refuse" });
    expect(lenient.fromJson({ ...json, id: 1 })).toStrictEqual({ size: 3, id: 1, to: null });
  });

  test("undefined is refused where a missing key would become a default", () => {
    const Page = struct({ size: Int.optional() }, { size: { default: () => 3 } });
    expectError(() => jsonCodec(Page).toJson({ size: undefined }), f.EncodeError, "default");
  });

  test("fromJson takes what a database gives, and copies it", () => {
    const row = { at: new Date(5), id: 7n, count: 8n, hash: Buffer.of(1), either: new Date(6) };
    const Row = struct({
      at: Date,
      id: BigInt,
      count: f.SafeIntSchema,
      hash: f.BytesSchema,
      either: f.union(Text, Date),
    });
    const value = jsonCodec(Row).fromJson(row);
    expect(value).toStrictEqual({ ...row, count: 8, hash: Uint8Array.of(1) });
    expect(value.at).not.toBe(row.at);
    expect(issuesOf({ ...row, at: new Date(NaN), id: 2n ** 63n }, Row)).toEqual(["at type", "id type"]);
  });

  test("what is read can be stored as bytes", () => {
    const half = "\ud83d";
    const Doc = struct({ text: Text, keys: f.recordOf(Int), any: f.AnySchema, list: Text.array() });
    const bad = { text: half, keys: { [half]: 1 }, any: [half], list: [half] };
    const paths = ["any.0 type", `keys.${half} type`, "list.0 type", "text type"];
    expect(issuesOf(bad, Doc)).toEqual(paths);
    for (const text of [
      JSON.stringify(bad),
      JSON.stringify(bad).replaceAll("\\ud83d", half),
      JSON.stringify(bad).replaceAll("\\ud83d", "\\uD83D"),
    ])
      expect(thrownBy(() => jsonCodec(Doc).parse(text)).issues).toHaveLength(4);
    const good = { text: "\\ud83d 😀", keys: {}, any: null, list: [] };
    for (const key of Object.keys(bad))
      for (const write of [jsonCodec(Doc).stringify, jsonCodec(Doc).toJson])
        expectError(() => write({ ...good, [key]: bad[key] }), f.EncodeError, "toWellFormed");
    expect(jsonCodec(Doc).parse(jsonCodec(Doc).stringify(good))).toEqual(good);
    const Share = struct({ n: f.FloatSchema.refine((n) => n < 1, "must be below 1") });
    expect(issuesOf({ n: 0.99999999999 }, Share)).toEqual(["n invalid"]);
    expect(jsonCodec(Share).fromJson({ n: 0.1 }).n).toBe(Math.fround(0.1));
  });

  test("a promise from the user's code is an error", () => {
    class Hooked {
      async check() {}
    }
    f.AfterRead(Hooked.prototype, "check");
    f.Container({ fields: { n: Int } })(Hooked);
    const Mapped = Int.map(async (n) => n, Number);
    for (const [type, json] of [
      [Hooked, { n: 1 }],
      [Mapped, 1],
      [f.template([Int, Number], async (n) => n), [1]],
      [define("Made", { n: Int }, { create: async (fields) => fields }), { n: 1 }],
    ])
      expectError(() => jsonCodec(type).fromJson(json), f.SchemaError, "promise");
    expect(fromJson({ n: 1 }, Hooked)).toBeInstanceOf(Hooked);
  });
});

describe("tags", () => {
  const Shape = define("Shape", { id: Int }, { typed: true });
  const Circle = define("Circle", { radius: Int }, { Base: Shape });
  const circle = make(Circle, { radius: 2, id: 1 });

  test("are written for each class of a family, and required where there is a choice", () => {
    for (const type of [Shape, Circle])
      expect(jsonCodec(type).stringify(circle)).toBe('{"$type":"Circle","id":1,"radius":2}');
    expect(jsonCodec(Shape).stringify(make(Shape, { id: 1 }))).toBe('{"$type":"Shape","id":1}');
    expect(issuesOf({ id: 1, radius: 2 }, Shape)).toEqual(["$type required"]);
    expect(jsonCodec(Circle).fromJson({ id: 1, radius: 2 })).toStrictEqual(circle);
    expect(issuesOf({ $type: "Shape", id: 1 }, Circle)).toEqual(["$type type"]);
    expect(jsonCodec(Shape, { unknownFields: "refuse" }).fromJson({ $type: "Shape", id: 1 })).toBeInstanceOf(Shape);
  });

  test("are ordinary keys outside a family, until the class gets a subclass", () => {
    const Pod = define("Pod", { name: Text }, { typed: true });
    const codec = jsonCodec(Pod, { typeKey: "kind" });
    expect(codec.toJson(codec.fromJson({ kind: "Other", name: "a" }))).toEqual({ name: "a" });
    expect(issuesOf({ kind: "Pod", name: "a" }, Pod, { typeKey: "kind", unknownFields: "refuse" })).toEqual([
      "kind unknown-field",
    ]);
    expect(fromJson({ kind: "Other", name: "a" }, Pod, { typeKey: "kind" })).toBeInstanceOf(Pod);
    define("BigPod", {}, { Base: Pod });
    expect(codec.toJson(make(Pod, { name: "a" }))).toEqual({ kind: "Pod", name: "a" });
  });

  test("a fallback needs none, and an abstract class is never built", () => {
    const Block = define("Block", { id: Int }, { fallback: true });
    define("Quote", {}, { Base: Block });
    for (const json of [{ id: 1 }, { $type: "Image", id: 1 }])
      expect(jsonCodec(Block).fromJson(json)).toStrictEqual(make(Block, { id: 1 }));
    const Node = define("Node", { id: Int }, { typed: true, abstract: true });
    define("Leaf", {}, { Base: Node });
    expect(thrownBy(() => jsonCodec(Node).fromJson({ $type: "Node", id: 1 })).issues).toEqual([
      { path: ["$type"], code: "type", message: 'must be one of "Leaf"' },
    ]);
    for (const type of [Node, define("Untyped", { id: Int }, { abstract: true })]) {
      expect(() => fromJson({ id: 1 }, type)).toThrow(f.DecodeError);
      expect(() => f.deserialize(f.serialize({ id: 1 }), type)).toThrow(f.DecodeError);
    }
  });

  test("the typeKey of a family is always written and required, by the four functions too", () => {
    const Event = define("Event", { at: Int }, { typeKey: "kind" });
    for (const json of [
      toJson(make(Event, { at: 1 })),
      jsonCodec(Event, { typeKey: "t" }).toJson(make(Event, { at: 1 })),
    ])
      expect(JSON.stringify(json)).toBe('{"kind":"Event","at":1}');
    expect(issuesOf({ at: 1 }, Event)).toEqual(["kind required"]);
    expect(thrownBy(() => fromJson({ at: 1 }, Event)).issues[0].path).toEqual(["kind"]);
    const Clash = define("Clash", { eventKind: Text }, { typeKey: "event_kind" });
    expectError(() => jsonCodec(Clash, { naming: "snake_case" }), f.SchemaError, "another typeKey");
  });
});

describe("the json option of a field", () => {
  const fields = {
    id: [Int.refine({ minimum: 1 }), { json: "readOnly" }],
    name: Text,
    password: [Text, { json: "writeOnly" }],
    admin: [Boolean, { json: "hidden" }],
  };
  const sent = { id: 9, name: "Ada", password: "secret", admin: true };

  test.each([
    ["the codec", (json, type) => jsonCodec(type).fromJson(json), (value, type) => jsonCodec(type).toJson(value)],
    ["the four functions", fromJson, toJson],
  ])("holds at any depth in %s", (_, read, write) => {
    const User = define("User", fields, { initial: { id: 0, admin: false } });
    const Team = struct({ users: f.arrayOf(f.union(User, Int)) });
    expect({ ...read({ users: [sent] }, Team).users[0] }).toEqual({ ...sent, id: 0, admin: false });
    expect(write({ users: [make(User, sent)] }, Team)).toEqual({ users: [{ id: 9, name: "Ada" }] });
  });

  test("a key that is not read is unknown, except that a client may send back what it got", () => {
    expect(issuesOf(sent, define("User", fields), { unknownFields: "refuse" })).toEqual(["admin unknown-field"]);
  });

  test("an instance is not read as if it were JSON, which a framework would then send whole", () => {
    const User = define("User", fields);
    const user = make(User, sent);
    expectError(() => jsonCodec(User)["~standard"].validate(user), f.SchemaError, ".output");
    expect(issuesOf({ a: user, b: user }, struct({ a: User, b: f.AnySchema }))).toEqual(["a type", "b type"]);
  });

  test("a getter is left alone, create sees no value, and a struct gets its default", () => {
    @f.Container
    class Square {
      @f.Field(Int) side = 1;
      @f.Field(Int, { json: "readOnly" }) get area() {
        return this.side ** 2;
      }
    }
    expect(jsonCodec(Square).toJson(jsonCodec(Square).fromJson({ side: 3, area: 1 }))).toEqual({ side: 3, area: 9 });
    const Made = define("Made", fields, { create: (given) => make(Made, { seen: Object.keys(given) }) });
    expect({ ...jsonCodec(Made).fromJson(sent) }).toEqual({
      seen: ["name", "password"],
      name: "Ada",
      password: "secret",
    });
    const Row = struct({ a: Int, b: Int }, { a: { json: "hidden", default: () => 4 }, b: { json: "hidden" } });
    expect(jsonCodec(Row).fromJson({ a: 1, b: 1 })).toStrictEqual({ a: 4 });
  });
});

describe("views", () => {
  const User = define(
    "Member",
    { id: Int, name: Text, bio: Text.nullable() },
    { typeKey: "kind", initial: { name: "?" } },
  );
  const Admin = define("Admin", { rights: Text }, { Base: User });

  test("write no tag and no other field", () => {
    const admin = make(Admin, { id: 1, name: "A", rights: "all" });
    expect(jsonCodec(f.pick(User, ["name", "id"])).stringify(admin)).toBe('{"id":1,"name":"A"}');
  });

  test("give no value to a field that is not read, so that assigning one leaves it alone", () => {
    const Door = define("Door", {
      name: Text,
      code: [Text.nullable(), { json: "hidden" }],
      id: [Int, { json: "readOnly", default: () => 0 }],
    });
    expect(jsonCodec(f.omit(Door, [])).fromJson({ name: "a", code: "1", id: 1 })).toStrictEqual({ name: "a" });
  });

  test("refuse an instance of a subclass that hides one of their fields", () => {
    const Minor = define("Minor", { name: [Text, { json: "hidden" }] }, { Base: User });
    const Names = jsonCodec(f.pick(User, ["name"]));
    for (const write of [Names.stringify, Names.toJson])
      expectError(() => write(new (class extends Minor {})()), f.EncodeError, "Minor marks as hidden");
  });

  test("a partial gives no defaults, and tells null from a missing key", () => {
    const Patch = jsonCodec(f.partial(User));
    expect([{}, { bio: null }].map(Patch.fromJson)).toStrictEqual([{}, { bio: null }]);
    expect(issuesOf({ name: null }, f.partial(User))).toEqual(["name type"]);
    expect(Patch.stringify({ id: 1 })).toBe('{"id":1}');
  });
});

describe("migrations", () => {
  const same = (value) => value;
  const Old = struct({ price: Int });

  test.each([
    [f.DoubleSchema, Int],
    [Int, Number],
    [f.LongSchema, Int],
    [Text, Date],
    [f.arrayOf(Number), f.tuple(Int, Int)],
    [struct({ price: Number }), Old],
    [struct({ price: Number, currency: optionalKey(Text) }), Old],
    [f.recordOf(Number), Old],
    [f.DoubleSchema.nullable(), Text.migrate(Int, String)],
  ])("one that could not run is refused: case %#", (today, old) => {
    const type = struct({ deep: f.arrayOf(today.migrate(old, same)) });
    expectError(() => jsonCodec(type), f.SchemaError, 'migrations: "skip"');
    expect(jsonCodec(type, { migrations: "skip" }).fromJson({ deep: [] })).toEqual({ deep: [] });
  });

  test.each([
    [Text.array(), Text, "a"],
    [f.DateSchema, Int, 1],
    [f.DateSchema, BigInt, "1"],
    [Int.nullable(), Text.nullable(), "a"],
    [Int.array(), Text.array(), ["a"]],
    [struct({ totalEuros: Number }), struct({ totalCents: Int }), { total_cents: 1 }],
    [struct({ name: Text, euros: optionalKey(Number) }), struct({ name: Text, cents: Int }), { name: "", cents: 1 }],
  ])("any other runs: case %#", (today, old, json) => {
    const type = today.migrate(old, () => {
      throw new Error("ran");
    });
    expect(thrownBy(() => jsonCodec(type, { naming: "snake_case" }).fromJson(json)).cause.message).toBe("ran");
  });
});

test("an unknown option or value is refused", () => {
  expectError(() => jsonCodec(Int, { nameing: "snake_case" }), f.SchemaError, /no option "nameing".*naming/);
  expectError(() => jsonCodec(Int, { naming: "camelCase" }), f.SchemaError, "kebab-case");
  expectError(() => jsonCodec(Int, { coerce: "yes" }), f.SchemaError, "true or false");
  expectError(() => jsonCodec(Int, { limits: { depth: 1 } }), f.SchemaError, "no limit");
  expectError(() => jsonCodec(Int).jsonSchema({ io: "out" }), f.SchemaError, '"output"');
});

test("the codec and its output are Standard Schemas", async () => {
  const codec = jsonCodec(struct({ at: Date }));
  expect(codec["~standard"].validate({ at: "1970-01-01" })).toEqual({ value: { at: new Date(0) } });
  const { validate, jsonSchema } = codec.output["~standard"];
  expect(validate({ at: new Date(0) })).toEqual({ value: { at: "1970-01-01T00:00:00.000Z" } });
  expect(validate({ at: 1 }).issues).toMatchObject([{ path: ["at"] }]);
  expect(jsonSchema.input({ target: "draft-07" }).properties.at).toMatchObject({ type: "string" });
  // This is the method that tRPC finds first.
  expect(await codec.parseAsync({ at: "1970-01-01" })).toEqual({ at: new Date(0) });
});
