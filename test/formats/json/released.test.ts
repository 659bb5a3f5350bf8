import * as f from "fatewire";
import { fromJson, toJson } from "fatewire/json";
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
  [f.DoubleSchema.migrate(Int, (cents) => cents / 100), 5, "5"],
  [f.recordOf(f.AnySchema), { a: [{ $type: "Dog" }, null] }, '{"a":[{"$type":"Dog"},null]}'],
])("JSON from release 1.2 opens, and is still written the same: case %#", (type, value, text) => {
  expect(fromJson(JSON.parse(text), type)).toEqual(value);
  expect(JSON.stringify(toJson(value, type))).toBe(text);
});
