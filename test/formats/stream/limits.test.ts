import * as f from "fatewire";
import { bytesOf, concat, define, drain, expectError, make, streamOf, viaStream } from "../../support/helpers";

const { DecodeError, IntSchema: Int, struct } = f;
const nested = (levels, wrap, inner) => Array.from({ length: levels }).reduce(wrap, inner);

describe("the memory budget", () => {
  const Deep = nested(400, (a) => struct({ a }), f.BooleanSchema);
  const deep = nested(400, (a) => ({ a }), true);

  test.each([
    ["deep structs", Deep.array(), Array(3000).fill(deep)],
    ["deep structs that may be absent", Deep.nullable().array(), Array(3000).fill(deep)],
    ["empty maps", f.mapOf(Int, Int).array(), Array(300_000).fill(new Map())],
    ["untyped empty maps", f.AnySchema, Array(400_000).fill(new Map())],
  ])("stops a small input of %s that no declared type asks for", (_, type, value) => {
    const bytes = f.serialize(value, type);
    expectError(() => f.deserialize(bytes), DecodeError, "maxHeapBytes");
    expectError(() => f.deserialize(bytes, f.AnySchema), DecodeError, "maxHeapBytes");
  });

  test("grows with the value, so that ordinary large data opens", () => {
    const type = struct({ on: f.BooleanSchema }).array();
    expect(f.deserialize(f.serialize(Array(1_500_000).fill({ on: true }), type), type)).toHaveLength(1_500_000);
  });

  test.each([
    [f.StringSchema, "x".repeat(20_000)],
    [f.BytesSchema, new Uint8Array(20_000)],
    [Int.array(), Array(2000).fill(0)],
    [f.AnySchema, Array(300).fill({ a: [] })],
    [f.CompoundSchema, new f.Compound().set("k", Array(500).fill(true))],
  ])("is a hard cap once it is set (%#)", (type, value) => {
    const readers = [
      (limits) => f.decode(f.encode(value, type), type, { limits }),
      (limits) => viaStream(value, type, type, { limits }),
    ];
    for (const read of readers) {
      expectError(() => read({ maxHeapBytes: 10_000 }), DecodeError, "maxHeapBytes (10000)");
      expect(() => read({ maxHeapBytes: 200_000 })).not.toThrow();
    }
  });

  test("refuses a collection that no engine can hold", () => {
    const bytes = new Uint8Array(4 + 17_000_000);
    new DataView(bytes.buffer).setInt32(0, 17_000_000);
    expectError(
      () => f.decode(bytes, f.setOf(f.ByteSchema), { limits: { maxHeapBytes: Infinity } }),
      DecodeError,
      "more than a JavaScript engine",
    );
  });
});

test.each([
  ["structs", (a) => struct({ a }), (a) => ({ a })],
  ["arrays", (a) => f.arrayOf(a), (a) => [a]],
  ["records", (a) => f.recordOf(a), (a) => ({ a })],
])("a schema of %s nested 990 deep works", (_, wrapType, wrapValue) => {
  const [type, value] = [nested(990, wrapType, Int), nested(990, wrapValue, 1)];
  const text = JSON.stringify(value);
  const results = [
    f.decode(f.encode(value, type), type),
    viaStream(value, type),
    f.deserialize(f.serialize(value, type)),
    f.deserialize(f.serialize(value, type), nested(990, wrapType, f.DoubleSchema)),
  ];
  expect(results.map((result) => JSON.stringify(result) === text)).toEqual([true, true, true, true]);
});

test("classes that share a large class, enum or union pay for it once", () => {
  const names = Array.from({ length: 200 }, (_, i) => `name${i}`);
  const [Kind, Choice] = [f.enumOf(names), f.union(...names.map((name) => f.unit(name)))];
  const Context = define("Context", Object.fromEntries(names.map((name) => [name, Int])));
  const fields = { context: f.nullable(Context), kind: Kind, choice: Choice };
  const values = names.map((name) => make(define(name, fields), { context: null, kind: name, choice: name }));
  const bytes = streamOf(values);
  expect(bytes.length).toBeLessThan(20_000);
  expect([...f.deserializer(bytes)]).toStrictEqual(values);
});

test.each([
  ["05 00 00 60 01 00", "undeclared type 1"],
  ["07 00 00 57 01 60 00 00", "a union holds itself"],
  ["03 00 00 01 03 00 00 01", "declared twice"],
  ["04 00 00 5f 09", "not the tag of any value"],
  ["03 00 00 5a 03 02 11 00", "list 0"],
  ["03 00 00 5a 09 02 10 04 0161 0161 0001", "different keys"],
])("the version 2 frames %s are refused", (frames, message) => {
  expectError(() => [...f.deserializer(bytesOf(`0046415445 02 00 fd ${frames}`))], DecodeError, message);
});

describe.each([true, false])("zeros at the end (checksum: %s)", (checksum) => {
  const values = [1.1, 2.1, 3.1];
  const bytes = streamOf(values, f.DoubleSchema, { checksum });

  test("are a cut, wherever they begin, and never a value", () => {
    for (let size = 0; size <= bytes.length; size++) {
      const torn = concat(bytes.subarray(0, size), new Uint8Array(64));
      const whole = drain(f.deserializer(bytes.subarray(0, size))).values;
      for (const source of [torn, Array.from(torn, (byte) => Uint8Array.of(byte))]) {
        const input = f.deserializer(source, { onTruncated: "stop" });
        expect([size, [...input], input.truncated]).toEqual([size, whole, true]);
      }
    }
  });

  test("are damage if anything follows them", () => {
    const { values: read, error } = drain(f.deserializer([bytes, new Uint8Array(64), bytes], { onTruncated: "stop" }));
    expect([read, error.name]).toEqual([values, "DecodeError"]);
  });
});
