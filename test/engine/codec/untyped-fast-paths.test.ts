import * as f from "fatewire";
import { bytesOf, expectError, hex, thrownBy } from "../../support/helpers";

/** More than it takes for the keys to be encoded in advance. */
const REPEATS = 10;

describe("an untyped object with too many keys for a key list", () => {
  const wide = (prefix, count = 70) =>
    Object.fromEntries(Array.from({ length: count }, (_, n) => [`${prefix}${"k".repeat(n % 9)}${n}`, n]));

  test.each(["a", "é", "🤖", "世".repeat(45)])(
    "has the bytes of a record each time, with keys that start %s",
    (prefix) => {
      const [value, sibling] = [wide(prefix), { ...wide(prefix, 69), other: "x" }];
      for (let round = 0; round < REPEATS; round++)
        for (const each of [value, sibling]) {
          const bytes = f.serialize(each);
          expect(hex(bytes)).toContain(hex(f.encode(each, f.AnySchema)));
          expect(f.deserialize(bytes)).toEqual(each);
        }
    },
  );

  test("fails at the same place each time", () => {
    const keys = Object.keys(wide("b"));
    const deleting = () => {
      const value = wide("b");
      return Object.defineProperty(value, keys[1], { get: () => delete value[keys[5]] });
    };
    for (let round = 0; round < REPEATS; round++) {
      const symbol = { ...wide("b"), [keys[3]]: Symbol() };
      expect(expectError(() => f.serialize(symbol), f.EncodeError, "cannot be stored").path).toBe(`value.${keys[3]}`);
      expect(expectError(() => f.serialize(deleting()), f.EncodeError, "changed").path).toBe(`value.${keys[5]}`);
      expectError(() => f.serialize({ ...wide("c"), "\ud800": 1 }), f.EncodeError, "surrogate");
      expectError(() => f.serialize([wide("b")], undefined, { limits: { maxDepth: 1 } }), f.EncodeError, "maxDepth");
    }
  });
});

describe("an untyped array of doubles", () => {
  const PAIR = bytesOf("09 02 05 3fe0000000000000 05 8000000000000000");

  test("is read from its tags, alone or beside other items", () => {
    expect(f.decode(PAIR, f.AnySchema)).toEqual([0.5, -0]);
    const long = Array.from({ length: 200 }, (_, n) => n + 0.5);
    const value = [[NaN, Infinity], [], [0.5, 1], [1, 0.5], [0.5, "a string"], long, [...long, null], [[0.5]]];
    expect(f.deserialize(f.serialize(value))).toEqual(value);
  });

  test("that is cut anywhere is reported as cut", () => {
    for (let size = 1; size < PAIR.length; size++)
      expect(thrownBy(() => f.decode(PAIR.subarray(0, size), f.AnySchema))).toBeInstanceOf(f.TruncatedError);
  });

  test("counts towards the limits", () => {
    expectError(() => f.decode(PAIR, f.AnySchema, { limits: { maxDepth: 0 } }), f.DecodeError, "maxDepth");
    const pairs = f.encode(Array(100).fill([0.5, 1.5]), f.AnySchema);
    expectError(() => f.decode(pairs, f.AnySchema, { limits: { maxHeapBytes: 9000 } }), f.DecodeError, "maxHeapBytes");
  });
});
