import * as f from "fatewire";
import { toJson } from "fatewire/json";
import { LogWriter } from "fatewire/log";
import { define, expectError, hex, make, streamOf } from "../../support/helpers";

const { AnySchema: Any, IntSchema: Int, VarStringSchema: Text, struct } = f;
const canonical = { canonical: true };
const varint = { count: "varint" } as const;
const bits = (text) => new DataView(new BigUint64Array([BigInt(text)]).buffer).getFloat64(0, true);
const oddNaN = () => bits("0xfff8000000000123");

// These bytes are frozen: hashes and signatures rest on them.
test.each([
  ["a set, by bytes", f.setOf(Int, varint), [-1, 2, 1], (items) => new Set(items), "03 00000001 00000002 ffffffff"],
  ["shorter strings first", f.setOf(Text, varint), ["b", "ab", "a"], (items) => new Set(items), "03 0161 0162 026162"],
  [
    "a map",
    f.mapOf(Text, Boolean, varint),
    [
      ["b", true],
      ["a", false],
    ],
    (items) => new Map(items),
    "02 016100 016201",
  ],
  [
    "equal keys, by their values",
    f.mapOf(struct({ a: Boolean }), Boolean, varint),
    [
      [{ a: true }, true],
      [{ a: true }, false],
    ],
    (items) => new Map(items),
    "02 0100 0101",
  ],
  [
    "a record, by code units",
    f.recordOf(Boolean, varint),
    ["b", "9", "10", "ab", "\uffff", "😀"],
    (keys) => Object.fromEntries(keys.map((key) => [key, true])),
    "06 02313001 013901 02616201 016201 04f09f988001 03efbfbf01",
  ],
  [
    "an untyped object",
    Any,
    [
      ["b", 1],
      ["a", null],
    ],
    Object.fromEntries,
    "0a 02 016100 01620402",
  ],
  ["an untyped set", Any, ["a", true, null], (items) => new Set(items), "0d 03 00 03 070161"],
])("%s", (_, type, items, collect, expected) => {
  for (const order of [items, [...items].reverse()]) {
    expect(hex(f.encode(collect(order), type, canonical))).toBe(expected.replaceAll(" ", ""));
    expect(f.deserialize(f.serialize(collect(order), type, canonical), type)).toEqual(collect(items));
  }
});

test("a message has the same order, and no key lists", () => {
  const value = {
    tags: new Set([-1, 1]),
    meta: [
      { b: 1, a: 2 },
      { a: 2, b: 1 },
    ],
  };
  const bytes = f.serialize(value, struct({ tags: f.setOf(Int), meta: Any }), canonical);
  expect(hex(bytes)).toBe(
    "00464154450200fd120000000002046d6574615a04746167734f011a0209020a0201610404016204020a020161040401620402020201",
  );
});

test.each([
  [Number, oddNaN(), "7ff8000000000000"],
  [f.FloatSchema, oddNaN(), "7fc00000"],
  [f.arrayOf(Number, varint), [1, 2, 3, 4].map(oddNaN), `04${"7ff8000000000000".repeat(4)}`],
  [struct({ a: f.optional(Number) }), { a: oddNaN() }, "017ff8000000000000"],
  [
    f.Float64ArraySchema,
    new Float64Array(new BigUint64Array([0xfff8000000000123n]).buffer),
    "000000017ff8000000000000",
  ],
  [f.Float32ArraySchema, new Float32Array(new Uint32Array([0xffc00123]).buffer), "000000017fc00000"],
  [Any, [oddNaN()], "0901057ff8000000000000"],
  [Any, new Date(NaN), "087ff8000000000000"],
])("NaN has one pattern (%#)", (type, value, expected) => {
  expect(hex(f.encode(value, type, canonical))).toBe(expected);
});

test("subclasses, histories, version 1 and streams give equal bytes too", () => {
  const Shape = define("Shape", {}, { typed: true });
  const [Circle, Square] = ["Circle", "Square"].map((name) => define(name, { tags: f.setOf(Text) }, { Base: Shape }));
  const shapes = (order) =>
    new Set(order([Circle, Square]).map((Class) => make(Class, { tags: new Set(order(["a", "b"])) })));
  const [first, second] = [shapes((items) => items), shapes((items) => items.reverse())];
  const type = f.setOf(Shape);
  for (const options of [{}, { history: new f.SchemaHistory().record(type) }, { version: 1 }]) {
    expect(f.serialize(first, type, { ...options, ...canonical })).toEqual(
      f.serialize(second, type, { ...options, ...canonical }),
    );
    expect(f.serialize(first, type, options)).not.toEqual(f.serialize(second, type, options));
  }
  expect(streamOf([first], type, canonical)).toEqual(streamOf([second], type, canonical));
});

test("the description of a type does not depend on which of its parts are one object", () => {
  const point = () => struct({ x: Int });
  const shared = point();
  const value = { a: { x: 1 }, b: { x: 2 } };
  for (const type of [struct({ a: shared, b: shared }), struct({ a: point(), b: point() })]) {
    const bytes = f.serialize(value, type, canonical);
    expect(hex(bytes)).toBe(
      "00464154450200fd 12 0000 000002 0161 000001017801 0162 600001 03020204".replaceAll(" ", ""),
    );
    expect(f.deserialize(bytes, type)).toEqual(value);
  }
});

test("nested sets are not written once for each path", () => {
  let reads = 0;
  const Node = struct({ below: f.setOf(() => Node) });
  const node = (below) => Object.defineProperty({}, "below", { get: () => (reads++, new Set(below)) });
  f.serialize(
    Array.from({ length: 30 }).reduce((inner) => node([inner, node([])]), node([])),
    Node,
    canonical,
  );
  expect(reads).toBeLessThan(2000);
});

test("an invalid member is reported at its own place", () => {
  expectError(() => f.serialize(new Set([9, 1.5, 1]), f.setOf(Int), canonical), f.EncodeError, "value[1]: expected");
  expectError(
    () => f.encode(new Set([0.1, Math.fround(0.1)]), f.setOf(f.FloatSchema), canonical),
    f.EncodeError,
    "both stored",
  );
});

test("what cannot be canonical is refused", () => {
  expectError(() => f.serialize(1, Int, { ...canonical, references: true }), f.SchemaError, "cannot be combined");
  expectError(() => f.serialize(new f.Compound(), f.CompoundSchema, canonical), f.EncodeError, "cannot put in order");
  expectError(() => toJson(1, Int, canonical), f.SchemaError, "the option canonical");
  expectError(() => new LogWriter(undefined, canonical), f.SchemaError, "the option canonical");
});

test.each([
  [
    "maps",
    (inner, other) =>
      new Map([
        ["child", inner],
        ["other", other],
      ]),
    (type) => f.mapOf(String, type),
  ],
  ["sets", (inner, other) => new Set([inner, other]), f.setOf],
])("nested %s are not encoded again for each one around them", (_, wrap, collectionOf) => {
  let calls = 0;
  const Leaf = f.StringSchema.map(String, (text) => (calls++, text));
  const Nested = f.union(
    f.struct({ leaf: Leaf }),
    collectionOf(() => Boxed),
  );
  const Boxed = f.struct({ inner: Nested });
  let value = { inner: { leaf: "deep" } };
  for (let level = 0; level < 40; level++) value = { inner: wrap(value, { inner: { leaf: "" } }) };
  const bytes = f.serialize(value, Boxed, { canonical: true });
  expect(calls).toBeLessThanOrEqual(2 * 41);
  expect(f.deserialize(bytes, Boxed)).toEqual(value);
});

test("the entries of a map whose keys have equal bytes are in the order of their values", () => {
  const Scores = f.mapOf(f.struct({ id: f.ByteSchema }), f.ByteSchema);
  const scores = new Map([
    [{ id: 2 }, 0],
    [{ id: 1 }, 9],
    [{ id: 1 }, 3],
  ]);
  expect(Buffer.from(f.encode(scores, Scores, { canonical: true })).toString("hex")).toBe("00000003010301090200");
  expect([...f.deserialize(f.serialize(scores, Scores, { canonical: true }), Scores).values()]).toEqual([3, 9, 0]);
});
