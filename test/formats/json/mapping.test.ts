import * as f from "fatewire";
import { fromJson, toJson } from "fatewire/json";
import { define, expectError, make, Pose2d, thrownBy } from "../../support/helpers";

const { IntSchema: Int, StringSchema: Text } = f;
const viaText = (value, type, options?) =>
  fromJson(JSON.parse(JSON.stringify(toJson(value, type, options))), type, options);
enum Mode {
  Idle,
  Run,
}
const AnyJson = f.union(
  f.unit(null),
  Boolean,
  Number,
  String,
  f.arrayOf(() => AnyJson),
  f.recordOf(() => AnyJson),
);

test.each([
  ["a long", f.LongSchema, -(2n ** 63n), "-9223372036854775808"],
  ["a safe int", f.SafeIntSchema, 2 ** 53 - 1, 2 ** 53 - 1],
  [
    "what is not finite",
    f.DoubleSchema.array(),
    [NaN, Infinity, -Infinity, 0.1],
    ["NaN", "Infinity", "-Infinity", 0.1],
  ],
  ["a date", Date, new Date(1e12), "2001-09-09T01:46:40.000Z"],
  ["the last date", Date, new Date(8.64e15), "+275760-09-13T00:00:00.000Z"],
  ["an early date", Date, new Date("0050-02-28T00:00:00Z"), "0050-02-28T00:00:00.000Z"],
  ["bytes", f.BytesSchema, Uint8Array.of(251, 255), "+/8="],
  ["a typed array", f.BigInt64ArraySchema, BigInt64Array.of(-1n), ["-1"]],
  ["an enum", f.enumOf(Mode), Mode.Run, "Run"],
  ["a set", f.setOf(Int), new Set([2, 1]), [2, 1]],
  ["a tuple", f.tuple(Int, Text.optional()), [1, undefined], [1, null]],
  ["a map with enum keys", f.mapOf(f.enumOf(Mode), Int), new Map([[Mode.Idle, 1]]), { Idle: 1 }],
  ["another map", f.mapOf(Int, Text), new Map([[1, "a"]]), [[1, "a"]]],
  ["an optional", f.struct({ a: Int.optional() }), { a: undefined }, {}],
  ["an optional key", f.struct({ a: f.optionalKey(Int) }), {}, {}],
  [
    "an optional with a default",
    f.struct({ a: Int.optional() }, { a: { default: () => 5 } }),
    { a: undefined },
    { a: null },
  ],
  ["undefined inside nullable", f.struct({ a: Int.optional().nullable() }), { a: undefined }, {}],
  ["null inside optional", f.struct({ a: Int.nullable().optional() }), { a: null }, { a: null }],
  ["a conversion", Int.map(String, Number), "7", 7],
  ["a template", f.template([Text, (url) => url.href], (href) => new URL(href)), new URL("a:b"), ["a:b"]],
  ["a URL", URL, new URL("a:b"), "a:b"],
  ["a tagged union", f.taggedUnion("kind", { a: { n: Int }, b: {} }), { kind: "a", n: 1 }, { kind: "a", n: 1 }],
  ["either", f.either(Int, Int), { right: 1 }, { right: 1 }],
  ["an int after a long", f.union(BigInt, Int), 5, 5],
  ["an untyped value", f.AnySchema, { a: [1, null] }, { a: [1, null] }],
  ["the type of JSON", AnyJson, { a: [1, "b", { c: null }] }, { a: [1, "b", { c: null }] }],
  ["a class", Pose2d, make(Pose2d, { x: 1 }), { x: 1, y: 0, heading: 0 }],
])("%s has its JSON, and comes back", (_, type, value, json) => {
  expect(toJson(value, type)).toStrictEqual(json);
  expect(viaText(value, type)).toStrictEqual(value);
});

test("keys are wire names, in the order of the class", () => {
  const User = define("User", { zip: Text, name: [Text, { name: "full_name" }] });
  expect(JSON.stringify(toJson(make(User, { name: "A", zip: "1" })))).toBe('{"zip":"1","full_name":"A"}');
});

describe("subclasses", () => {
  const Animal = define("Animal", { name: Text }, { typed: true });
  const Dog = define("Dog", { tricks: Int }, { Base: Animal, aliases: ["Hound"] });
  const pets = [make(Animal, { name: "a" }), make(Dog, { name: "d", tricks: 2 })];

  test("have their name under the type key", () => {
    expect(toJson(pets, f.arrayOf(Animal))).toEqual([{ name: "a" }, { $type: "Dog", name: "d", tricks: 2 }]);
    expect(toJson(pets[1], Animal, { typeKey: "is" })).toEqual({ is: "Dog", name: "d", tricks: 2 });
    expect(viaText(pets, f.arrayOf(Animal), { typeKey: "is", unknownFields: "refuse" })).toStrictEqual(pets);
    expect(fromJson({ $type: "Hound", name: "d", tricks: 2 }, Animal)).toStrictEqual(pets[1]);
  });

  test.each(["Pose2d", "Object", "__proto__", "constructor", "", 1, null])("$type cannot be %p", ($type) => {
    for (const type of [Animal, define("Lone", { name: Text }, { typed: true })])
      expect(thrownBy(() => fromJson({ $type, name: "x" }, type)).issues).toEqual([
        { path: ["$type"], message: expect.any(String) },
      ]);
  });

  test("a field cannot have the type key", () => {
    expectError(() => toJson(pets[1], Animal, { typeKey: "tricks" }), f.SchemaError, "another typeKey");
    expectError(() => fromJson({ name: "Dog" }, Animal, { typeKey: "name" }), f.SchemaError, "another typeKey");
  });
});

test("overrides, create, constructor parameters and hooks take part", () => {
  const registry = new f.SchemaRegistry();
  registry.registerSchema(
    Pose2d,
    new f.CustomStructSchema(
      "P",
      ["at"],
      [f.pair(Int, Int)],
      ({ x, y }) => [[x, y]],
      ([[x, y]]) => make(Pose2d, { x, y }),
    ),
  );
  @f.Container
  class Marker {
    label = "";
    constructor(@f.Field(Pose2d, { name: "pose" }) readonly pose) {}
    @f.AfterRead name() {
      this.label = `at ${this.pose.x}`;
    }
  }
  const Made = define("Made", { marker: Marker }, { create: ({ marker }) => make(Made, { marker, made: true }) });
  const json = toJson(make(Made, { marker: new Marker(make(Pose2d, { x: 3 })) }), Made, { registry });
  expect(json).toEqual({ marker: { pose: { at: [3, 0] } } });
  expect(fromJson(json, Made, { registry })).toStrictEqual(
    make(Made, { made: true, marker: Object.assign(new Marker(make(Pose2d, { x: 3 })), { label: "at 3" }) }),
  );
});

test("old JSON is evolved", () => {
  const Account = f.struct(
    {
      name: Text,
      level: Int,
      role: f.enumOf(["owner", "guest"], { aliases: { owner: ["admin"] }, fallback: "guest" }).array(),
      tags: Text.array().migrate(Text, (tag) => [tag]),
      event: f.taggedUnion("kind", { login: {}, other: {} }, { fallback: "other" }),
    },
    { name: { aliases: ["title"] }, level: { default: () => 1 } },
  );
  const old = { title: "A", role: ["admin", "bot"], tags: "t", event: { kind: "new" }, gone: 1 };
  expect(fromJson(old, Account)).toStrictEqual({
    name: "A",
    level: 1,
    role: ["owner", "guest"],
    tags: ["t"],
    event: { kind: "other" },
  });
  expect(thrownBy(() => fromJson(old, Account, { unknownFields: "refuse" }))).toMatchObject({
    code: "unknown-field",
    issues: [{ path: ["gone"] }],
  });
});

describe("what JSON cannot give back is refused with its path:", () => {
  const Link = f.struct({ next: f.nullable(() => Link) });
  const ring = { next: null };
  ring.next = ring;
  const Secret = class {};
  f.defineProtocol(Secret, { write() {}, read() {} });

  test.each([
    ["a cycle", Link, ring, "circular"],
    ["an adapter", f.adapter({ write() {}, read: () => 1 }), 1, "an adapter"],
    ["a protocol", Secret, new Secret(), "a protocol"],
    ["a date beside a string", f.union(String, Date), new Date(0), "read as string"],
    ["a long beside a string", f.union(String, BigInt), 1n, "read as string"],
    [
      "a class beside its twin",
      f.union(define("A", { x: Number, y: Number, heading: Number }), Pose2d),
      new Pose2d(),
      "read as A",
    ],
    ["undefined beside null", Int.nullable().optional().array(), [undefined], "only one of the two"],
    ["an untyped date", f.AnySchema, [new Date(0)], "is not JSON"],
    ["an untyped NaN", f.AnySchema, NaN, "is not JSON"],
    ["a fraction", Int, 0.5, "32-bit integer"],
    ["a broken rule", Int.refine((n) => n > 0, "must be positive"), 0, "must be positive"],
  ])("%s", (_, type, value, message) => {
    expect(expectError(() => toJson({ a: value }, f.struct({ a: type })), f.EncodeError, message).path).toMatch(
      /^value\.a/,
    );
  });
});
