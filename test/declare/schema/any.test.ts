import { AnySchema, decode, DecodeError, encode, EncodeError, IntSchema, SchemaRegistry, StringSchema } from "fatewire";
import { bytesOf, expectError, hex, make, Pose2d, text, viaStream } from "../../support/helpers";

test.each(
  [
    [null, "00"],
    [undefined, "01"],
    [false, "02"],
    [true, "03"],
    [-3, "04 05"],
    [-0, "05 8000000000000000"],
    [NaN, "05 7ff8000000000000"],
    [2 ** 31, "05 41e0000000000000"],
    [0n, "06 02 00"],
    [-(2n ** 72n), "06 13 01000000000000000000"],
    ["é", "07 02c3a9"],
    [new Date(1), "08 3ff0000000000000"],
    [[1, undefined], "09 02 0402 01"],
    [{ a: null }, "0a 01 0161 00"],
    [Object.assign(Object.create(null), { a: true }), "0b 01 0161 03"],
    [new Map([[1, "a"]]), "0c 01 0402 070161"],
    [new Set([true]), "0d 01 03"],
    [make(Pose2d), `0e ${text("Pose2d")} ${"00".repeat(24)}`],
    [Uint16Array.of(258), "24 01 0102"],
  ].map((row, index) => [index, ...row]),
)("value %d keeps its kind", (_, value, bytes) => {
  expect(hex(encode(value, AnySchema))).toBe(hex(bytesOf(bytes)));
  expect(decode(bytesOf(bytes), AnySchema)).toStrictEqual(value);
  expect(viaStream({ deep: [value] })).toStrictEqual({ deep: [value] });
});

class Unknown {}
class List extends Array {}

test.each([
  [() => 1, "a function"],
  [Symbol("s"), "a symbol"],
  [new Unknown(), "Add @Container"],
  [new List(), "List is not serializable"],
  [new WeakMap(), "WeakMap is not serializable"],
  [{ [Symbol("key")]: 1 }, "symbol as a key"],
])("refusal %#: what cannot be kept is an error with its path", (value, message) => {
  expect(expectError(() => encode({ a: [value] }), EncodeError, message).path).toBe("value.a[0]");
  expectError(() => viaStream(value), EncodeError, message);
});

test("dangerous keys stay data", () => {
  const back = viaStream(JSON.parse('{"__proto__":{"polluted":1},"constructor":2}'));
  expect(Object.getPrototypeOf(back)).toBe(Object.prototype);
  expect(Object.entries(back)).toEqual([
    ["__proto__", { polluted: 1 }],
    ["constructor", 2],
  ]);
});

test("a cycle is named, and a shared value is stored twice", () => {
  const cyclic = { list: [new Map()] };
  cyclic.list[0].set("up", cyclic);
  expect(expectError(() => encode(cyclic), EncodeError, "refers back to value,").path).toBe("value.list[0].up");
  const shared = { n: 1 };
  expect(viaStream([shared, shared])).toEqual([{ n: 1 }, { n: 1 }]);
});

test("data builds only classes that the registry knows", () => {
  const bytes = encode(make(Pose2d), AnySchema);
  expectError(
    () => decode(bytes, AnySchema, { registry: new SchemaRegistry() }),
    DecodeError,
    '"Pose2d" is not a class',
  );
});

test("a value written without a schema can be read with one that it fits", () => {
  expect(viaStream([1, 2], undefined, IntSchema.array())).toEqual([1, 2]);
  expectError(() => viaStream(1, undefined, StringSchema), DecodeError, "cannot be read as string");
});
