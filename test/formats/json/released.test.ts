import * as f from "fatewire";
import { fromJson, jsonCodec, toJson } from "fatewire/json";
import { define, make } from "../../support/helpers";

const { IntSchema: Int, StringSchema: Text, struct, union } = f;
const Animal = define("Animal", { name: Text }, { typed: true });
const Dog = define("Dog", { tricks: Int }, { Base: Animal });
const Settings = define(
  "Settings",
  { zoom: Int.optional(), theme: [Text, { name: "colourTheme" }] },
  { initial: { zoom: 1 } },
);
const Span = new f.CustomStructSchema(
  "Span",
  ["to", "from"],
  [Int, Int],
  ([from, to]) => [to, from],
  ([to, from]) => [from, to],
);
const [animal, dog] = [make(Animal, { name: "a" }), make(Dog, { name: "d", tricks: 2 })];

// Release 1.2.0 wrote each of these texts.
test.each([
  [f.enumOf({ PendingPayment: "pending_payment" }), "pending_payment", '"PendingPayment"'],
  [f.mapOf(f.enumOf({ Low: 0 }), f.CharSchema), new Map([[0, "é"]]), '{"Low":"é"}'],
  [f.arrayOf(Number), [NaN, -Infinity, 0.1], '["NaN","-Infinity",0.1]'],
  [f.FloatSchema, 0.1, "0.1"],
  [
    f.tuple(f.UnsignedLongSchema, f.SafeIntSchema),
    [2n ** 64n - 1n, 2 ** 53 - 1],
    '["18446744073709551615",9007199254740991]',
  ],
  [Text, "half \ud83d", '"half \\ud83d"'],
  [
    f.tuple(Date, URL, RegExp),
    [new Date(-8.64e15), new URL("a:b"), /x/i],
    '["-271821-04-20T00:00:00.000Z","a:b",{"flags":"i","source":"x"}]',
  ],
  [f.tuple(f.BytesSchema, Float32Array), [Uint8Array.of(251), Float32Array.of(NaN)], '["+w==",["NaN"]]'],
  [
    struct({ z: f.optionalKey(Int), m: Int.nullable(), a: f.setOf(Int) }),
    { m: null, a: new Set([1]) },
    '{"a":[1],"m":null}',
  ],
  [f.taggedUnion("type", { paid: { z: Int, a: Int } }), { type: "paid", z: 1, a: 2 }, '{"a":2,"type":"paid","z":1}'],
  [Settings, make(Settings, { zoom: undefined, theme: "dark" }), '{"zoom":null,"colourTheme":"dark"}'],
  [f.arrayOf(Animal), [animal, dog], '[{"name":"a"},{"$type":"Dog","name":"d","tricks":2}]'],
  [Dog, dog, '{"name":"d","tricks":2}'],
  [f.arrayOf(union(Settings, Animal)), [dog, animal], '[{"$type":"Dog","name":"d","tricks":2},{"name":"a"}]'],
  [Span, [1, 2], '{"to":2,"from":1}'],
  [union(struct({ n: BigInt }), struct({ n: Int })).array(), [{ n: 1 }, { n: 1n }], '[{"n":1},{"n":"1"}]'],
  [union(struct({ a: Int, b: Int.nullable() }), struct({ a: Int })), { a: 1 }, '{"a":1}'],
  [f.mapOf(Int, f.either(Int.optional(), Text)), new Map([[1, { left: undefined }]]), '[[1,{"left":null}]]'],
  [union(f.BytesSchema, Text).array(), ["user-1", "abc", Uint8Array.of(97)], '["user-1","abc","YQ=="]'],
  [f.DoubleSchema.migrate(Int, (cents) => cents / 100), 5, "5"],
  [f.recordOf(f.AnySchema), { a: [{ $type: "Dog" }, null] }, '{"a":[{"$type":"Dog"},null]}'],
])("JSON from release 1.2 opens, and is still written the same: case %#", (type, value, text) => {
  expect(fromJson(JSON.parse(text), type)).toEqual(value);
  expect(JSON.stringify(toJson(value, type))).toBe(text);
});

const Bytes = f.BytesSchema;
const LAX_TIME = "2024-02-29 12:00:00+01";

// Release 1.3 began to take each of these as bytes or as a date.
test.each([
  [union(ArrayBuffer, Text), "no", "no"],
  [union(Bytes, f.SafeIntSchema), "123", 123],
  [union(f.SafeIntSchema, Bytes), "123", 123],
  [union(Bytes, Date), "2024-02-29", new Date("2024-02-29")],
  [union(Bytes, f.enumOf(["other"], { fallback: "other" })), "new", "other"],
  [union(Date, f.enumOf(["other"], { fallback: "other" })), LAX_TIME, "other"],
  [union(struct({ a: union(Bytes, Int) }), struct({ a: Text, b: Int.nullable() })), { a: "no" }, { a: "no", b: null }],
  [Bytes.migrate(Text, (text) => Uint8Array.of(text.length)), "user-1", Uint8Array.of(6)],
  [f.DateSchema.migrate(Text, () => new Date(0)), LAX_TIME, new Date(0)],
])("a spelling that release 1.2 lacked yields to the type that took it there: case %#", (type, json, value) => {
  expect(fromJson(json, type)).toEqual(value);
  expect(jsonCodec(type, { migrations: "skip" }).fromJson(json)).toEqual(value);
});

test("such a spelling is still read where no other variant takes it, or would lose a key", () => {
  expect(fromJson("YQ", union(Bytes, Date))).toEqual(Uint8Array.of(97));
  expect(fromJson(LAX_TIME, union(Bytes, Date))).toEqual(new Date("2024-02-29T11:00:00Z"));
  const Either = union(struct({ p: struct({ x: Int }) }), struct({ p: struct({ x: Int, a: Bytes }) }));
  expect(fromJson({ p: { x: 1, a: "YQ" } }, Either)).toEqual({ p: { x: 1, a: Uint8Array.of(97) } });
  expect(fromJson("https://example.org", union(URL, Text))).toBeInstanceOf(URL);
});
