// The bytes as docs/formats.md has them. The checksums and the fingerprints are worked out here, from that page alone.
import * as f from "fatewire";
import { deltaDeserializer, deltaSerializer } from "fatewire/delta";
import { crc32 } from "../../support/crc32.cjs";
import { bytesOf, define, expectError, hex, make } from "../../support/helpers";

const ID = "0102030405060708";
beforeEach(() =>
  jest.spyOn(globalThis.crypto, "getRandomValues").mockImplementation((id) => (id.set(bytesOf(ID)), id)),
);
afterEach(() => jest.restoreAllMocks());

function fingerprint(descriptor) {
  let hash = 0xcbf29ce484222325n;
  for (const digit of hex(bytesOf(descriptor)))
    hash = ((hash ^ BigInt(digit.charCodeAt(0))) * 0x100000001b3n) % 2n ** 64n;
  return hash.toString(16).padStart(16, "0");
}

const digits = (number, count) => number.toString(16).padStart(count, "0");
const sealed = (place, content) =>
  hex(bytesOf(content)) + digits((crc32(bytesOf(content)) ^ crc32(bytesOf(ID + digits(place, 16)))) >>> 0, 8);
const snapshot = (place, descriptor, rest) =>
  sealed(place, `d1 ${ID} ${digits(place, 16)} ${fingerprint(descriptor)} ${rest}`);
const changes = (place, rest) => sealed(place, `d2 ${digits(place, 4)} ${rest}`);

/** An int in the wrapper that marks a value. */
const INT = "00 10 01 00 01";
const Points = f.arrayOf(f.struct({ n: f.IntSchema }));
const POINTS = `07 00 00 01 016e ${INT}`;

/** Checks that each step is written as its bytes, and that those are read as its value. */
function expectBytes(type, steps) {
  const [output, input] = [deltaSerializer(type), deltaDeserializer(type)];
  for (const [next, bytes] of steps) {
    const value = next();
    expect(hex(output.write(value))).toBe(bytes);
    expect(input.read(bytesOf(bytes))).toEqual(value);
  }
  return output;
}

test("objects in an array", () => {
  const [a, b, c] = [1, 2, 3].map((n) => ({ n }));
  const output = expectBytes(Points, [
    [() => [a, b], snapshot(0, POINTS, "00  0a 09 09 00  02 04")],
    [() => [a, b], changes(1, "00")],
    [() => ((b.n = -1), [a, b]), changes(2, "00  02 01 01")],
    [() => [b, c, a], changes(3, "00  00 01  0b 04  06 19  0f 04  00  06")],
    [() => [b, c, a, c], changes(4, "00  00 01  0c  06 18  00")],
  ]);
  expect(hex(output.snapshot())).toBe(snapshot(4, POINTS, "00  12 11 09 0d 10 00  01 06 02"));
});

test("a map, an optional, and an object that succeeds another", () => {
  const type = f.struct({ o: f.nullable(f.struct({ m: f.mapOf(f.IntSchema, f.IntSchema) })) });
  // The second wrapper points to the first, which is part 2 of declaration 0.
  const descriptor = `00 00 01 016f 09 00 00 01 016d 08 ${INT} 60 00 02`;
  const inner = { m: new Map([[1, 2]]) };
  expectBytes(type, [
    [() => ({ o: null }), snapshot(0, descriptor, "00  09  00")],
    [() => ({ o: inner }), changes(1, "00  01 01  01 11  06 02 04 00")],
    [() => (inner.m.set(1, 3), { o: inner }), changes(2, "00  02 01  05 06 00")],
    [() => ({ o: { ...inner } }), changes(3, "00  01 01  01 1a  00")],
    [
      () => ({
        o: {
          m: new Map([
            [1, 3],
            [2, 2],
          ]),
        },
      }),
      changes(4, "00  01 01  01 22  01  04 06 04 04 00"),
    ],
  ]);
});

test("a class is announced once as an object, and once inside a value", () => {
  const P = define("P", { n: f.IntSchema }, { typed: true, create: ({ n }) => make(P, { n }) });
  const [asObject, inValue] = ["00 00 01 016e 00 08 01 0130 01", "00 00 01 016e 01"].map(fingerprint);
  const p = make(P, { n: 1 });
  const descriptor = "00 00 02  0161 07 5d 0150  0162 00 10 01 00 5a";
  expectBytes(f.struct({ a: f.arrayOf(P), b: f.AnySchema }), [
    [() => ({ a: [p], b: null }), snapshot(0, descriptor, `01 0150 ${asObject}  09  06 09 00 00  00  02`)],
    [() => ({ a: [p], b: p }), changes(1, `01 0150 ${inValue}  01 02  0e 01 02`)],
  ]);
});

test("an object's number may be beyond 32 bits", () => {
  const input = deltaDeserializer(Points);
  const [point] = input.read(bytesOf(snapshot(0, POINTS, "00  06 818080808080 02 00  02")));
  input.read(bytesOf(changes(1, "00  8080808080 20 01 04")));
  expect(point).toEqual({ n: 2 });
});

test.each([
  ["05 01 02", /changes object 5, which the replica does not have/],
  ["01 02 02", /a field that the object does not have/],
  ["00 01  06 28 00", /refers to object 5/],
  ["00 01  06 09 00 02", /introduces object 1 a second time/],
  ["00 01  06 12 00 02", /succeeds no object/],
  ["00 01  06 0b 00", /not the mention of an object/],
  ["00 01  08 00", /does not fit the collection/],
  ["00 01  07 04 00", /does not fit the collection/],
  ["00 01  feffffff0f 00", /does not fit the collection/],
  ["01 01 04  ffffffffffffffff01", /more than 53 bits/],
  ["01 01", /ends too soon/],
])("the changes %s are refused although their checksum is right", (body, reason) => {
  const input = deltaDeserializer(Points);
  const replica = input.read(bytesOf(snapshot(0, POINTS, "00  06 09 00  02")));
  expect(expectError(() => input.read(bytesOf(changes(1, `00 ${body}`))), f.DecodeError, reason).code).toBe("damaged");
  expect(replica).toEqual([{ n: 1 }]);
  expect(input.read(bytesOf(changes(1, "00  00 01  04 06 11 00  04")))).toEqual([{ n: 1 }, { n: 2 }]);
});

test("a set takes no member twice", () => {
  const input = deltaDeserializer(f.setOf(f.IntSchema));
  input.read(bytesOf(snapshot(0, `4f ${INT}`, "00  06 02 00")));
  expectError(() => input.read(bytesOf(changes(1, "00  00 01  04 07 04 00"))), f.DecodeError, /uses one item twice/);
  expectError(() => input.read(bytesOf(changes(1, "00  00 01  04 06 02 00"))), f.DecodeError, /two keys or members/);
});

test("a few bytes that copy an array again and again run into maxHeapBytes", () => {
  const input = deltaDeserializer(f.arrayOf(f.IntSchema), { limits: { maxHeapBytes: 1e6 } });
  input.read(bytesOf(snapshot(0, `07 ${INT}`, `00  a21f ${"00".repeat(1000)} 00`)));
  const copies = changes(1, `00  00 01  ${"a01f bf3e".repeat(1000)} 00`);
  expectError(() => input.read(bytesOf(copies)), f.DecodeError, /maxHeapBytes/);
});
