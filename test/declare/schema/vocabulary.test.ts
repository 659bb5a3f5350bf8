import * as f from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { bytesOf, define, expectError, hex, int, make, text, viaStream } from "../../support/helpers";

enum Numeric {
  Low = 5,
  High = -1,
}
enum Worded {
  Idle = "idle",
  Run = "run",
}
class Person {
  constructor(
    public name,
    public age,
  ) {}
}
const { IntSchema: Int, StringSchema: Text, VarStringSchema: VarText, ByteSchema: Byte } = f;
const varint = { count: "varint" };
const person = f.template([VarText, (p) => p.name], [Byte, (p) => p.age], (name, age) => new Person(name, age));
const nibbles = f.adapter({
  write: (w, [a, b]) => w.writeUnsignedByte(a * 16 + b),
  read: (r) => ((n) => [n >> 4, n & 15])(r.readUnsignedByte()),
});
const shapes = f.union(f.struct({ r: Byte }), f.struct({ r: Byte, w: Byte }), VarText);

// prettier-ignore
const STORED = [
  ["boolean", f.BooleanSchema, true, "01", int(5)],
  ["byte", Byte, -128, "80", int(64)],
  ["short", f.ShortSchema, -2, "fffe", int(65)],
  ["char", f.CharSchema, "世", "4e16", int(66)],
  ["int", Int, -(2 ** 31), "80000000", int(1)],
  ["long", f.LongSchema, 2n ** 63n - 1n, "7fffffffffffffff", int(2)],
  ["unsigned byte", f.UnsignedByteSchema, 255, "ff", int(68)],
  ["unsigned short", f.UnsignedShortSchema, 65535, "ffff", int(69)],
  ["unsigned int", f.UnsignedIntSchema, 2 ** 32 - 1, "ffffffff", int(70)],
  ["unsigned long", f.UnsignedLongSchema, 2n ** 64n - 1n, "ffffffffffffffff", int(71)],
  ["float", f.FloatSchema, -2.5, "c0200000", int(67)],
  ["infinite float", f.FloatSchema, Infinity, "7f800000", int(67)],
  ["double", f.DoubleSchema, -0, "8000000000000000", int(3)],
  ["NaN", f.DoubleSchema, NaN, "7ff8000000000000", int(3)],
  ["string with U+FEFF and U+0000", Text, "\ufeffa\0", "00000005 efbbbf6100", int(4)],
  ["string with U+FFFD", VarText, "\ufffd", "03 efbfbd", int(76)],
  ["varint", f.VarIntSchema, 16384, "808001", int(72)],
  ["negative varint", f.VarIntSchema, -2, "feffffff0f", int(72)],
  ["varlong", f.VarLongSchema, -(2n ** 63n), "80808080808080808001", int(73)],
  ["uuid", f.UuidSchema, "00112233-4455-6677-8899-aabbccddeeff", "00112233445566778899aabbccddeeff", int(74)],
  ["date", f.DateSchema, new Date(-1), "ffffffffffffffff", int(75)],
  ["bytes", f.BytesSchema, Uint8Array.of(1, 255), "00000002 01ff", int(84) + int(1)],
  ["Int8Array", f.Int8ArraySchema, Int8Array.of(-1), "00000001 ff", int(84) + int(0)],
  ["Uint8Array", f.Uint8ArraySchema, Uint8Array.of(), "00000000", int(84) + int(1)],
  ["Uint8ClampedArray", f.Uint8ClampedArraySchema, Uint8ClampedArray.of(9), "00000001 09", int(84) + int(2)],
  ["Int16Array", f.Int16ArraySchema, Int16Array.of(9, 1, -2).subarray(1), "00000002 0001fffe", int(84) + int(3)],
  ["Uint16Array", f.Uint16ArraySchema, Uint16Array.of(258), "00000001 0102", int(84) + int(4)],
  ["Int32Array", f.Int32ArraySchema, Int32Array.of(-2), "00000001 fffffffe", int(84) + int(5)],
  ["Uint32Array", f.Uint32ArraySchema, Uint32Array.of(2 ** 31), "00000001 80000000", int(84) + int(6)],
  ["Float32Array", f.Float32ArraySchema, Float32Array.of(1), "00000001 3f800000", int(84) + int(7)],
  ["Float64Array", f.Float64ArraySchema, Float64Array.of(0.1), "00000001 3fb999999999999a", int(84) + int(8)],
  ["BigInt64Array", f.BigInt64ArraySchema, BigInt64Array.of(-2n), "00000001 fffffffffffffffe", int(84) + int(9)],
  ["BigUint64Array", f.BigUint64ArraySchema, BigUint64Array.of(2n ** 63n), "00000001 8000000000000000", int(84) + int(10)],
  ["typed array with a varint count", f.typedArrayOf(Int16Array, varint), Int16Array.of(3), "01 0003", int(85) + int(3)],
  ["enum of names", f.enumOf(["a", "__proto__"]), "__proto__", "00000001", int(6) + int(2) + text("a") + text("__proto__")],
  ["numeric enum", f.enumOf(Numeric), Numeric.High, "00000001", int(6) + int(2) + text("Low") + text("High")],
  ["string enum", f.enumOf(Worded), Worded.Idle, "00000000", int(6) + int(2) + text("Idle") + text("Run")],
  ["ordinal", f.ordinal(["a", "b"]), "b", "01", int(77) + int(2) + text("a") + text("b")],
  ["array", Int.array(), [1, -1], "00000002 00000001 ffffffff", int(7) + int(1)],
  ["array of doubles", f.arrayOf(f.DoubleSchema), [1, 0.5], "00000002 3ff0000000000000 3fe0000000000000", int(7) + int(3)],
  ["list", Byte.list(), [1, 2], "02 0102", int(78) + int(64)],
  ["set", f.setOf(Byte), new Set([2, 1]), "00000002 0201", int(79) + int(64)],
  ["map", f.mapOf(Text, Int), new Map([["k", 2]]), `00000001 ${text("k")} 00000002`, int(8) + int(4) + int(1)],
  ["map with a varint count", f.mapOf(Byte, Byte, varint), new Map([[1, 2]]), "01 0102", int(81) + int(64) + int(64)],
  ["record", f.recordOf(Byte), JSON.parse('{"__proto__":1}'), `00000001 ${text("__proto__")} 01`, int(82) + int(4) + int(64)],
  ["null", Int.nullable(), null, "00", int(9) + int(1)],
  ["nullable", f.nullable(Int), 0, "01 00000000", int(9) + int(1)],
  ["undefined", f.optional(Int), undefined, "00", int(9) + int(1)],
  ["null inside optional", Int.nullable().optional(), null, "01 00", int(9) + int(9) + int(1)],
  ["mapped", Byte.map((n) => ({ n }), ({ n }) => n), { n: 3 }, "03", int(64)],
  ["pair", f.pair(Byte, VarText), [1, "a"], "01 0161", int(86) + int(2) + text("0") + int(64) + text("1") + int(76)],
  ["triple", f.triple(Byte, Byte, Byte), [1, 2, 3], "010203"],
  ["empty tuple", f.tuple(), [], "", int(86) + int(0)],
  ["left", f.either(Byte, VarText), { left: 1 }, "00 01", int(88) + int(2) + text("left") + text("right") + int(64) + int(76)],
  ["right holding null", f.either(Byte, f.unit()), { right: null }, "01"],
  ["unit", f.unit("only"), "only", "", int(0) + int(0)],
  ["list of units", f.unit().list(), [null, null], "02"],
  ["struct", f.struct({ b: Byte, a: Byte }), { a: 1, b: 2 }, "0102", int(0) + int(2) + text("a") + int(64) + text("b") + int(64)],
  ["union, by its keys", shapes, { r: 1, w: 2 }, "01 0102"],
  ["union, by its type", shapes, "s", "02 0173"],
  ["union, by a discriminant", f.union(f.struct({ is: f.enumOf(["a"]) }), f.struct({ is: f.enumOf(["b"]) })), { is: "b" }, "01 00000000"],
  ["union, by exactness", f.union(Byte, f.FloatSchema, f.DoubleSchema), 0.1, "02 3fb999999999999a", int(87) + int(3) + int(64) + int(67) + int(3)],
  ["template", person, new Person("Al", 7), "02416c 07"],
  ["adapter", nibbles, [1, 2], "12", int(89)],
];

describe.each(STORED)("%s", (_, schema, value, bytes, descriptor = undefined) => {
  test("has these bytes in the fixed layout", () => {
    const expected = bytesOf(bytes);
    expect(hex(f.encode(value, schema))).toBe(hex(expected));
    expect(f.decode(expected, schema)).toStrictEqual(value);

    const writer = new f.ByteWriter(new Uint8Array(schema.schemaSize + schema.objSize(value)));
    schema.encodeSchema(writer);
    schema.encodeObject(writer, value);
    expect(hex(writer.toBytes())).toBe((descriptor ?? hex(schema.schema)) + hex(expected));
    expect(int(schema.tag)).toBe(hex(schema.schema).slice(0, 8));
    expect(schema.decodeObject(new f.ByteReader(expected))).toStrictEqual(value);
  });

  test("works in a field, a stream, and each log version", () => {
    const Holder = define("Holder", { value: schema, z: Int });
    const holder = make(Holder, { value, z: 7 });
    expect(hex(f.encode(holder))).toBe(hex(bytesOf(bytes)) + int(7));
    expect(viaStream(holder, Holder)).toStrictEqual(holder);
    expect(viaStream(value, schema)).toStrictEqual(value);
    for (const version of [1, 2, 3]) {
      const log = new LogWriter(undefined, { version });
      log.write("c", holder);
      expect([...new LogReader(log.toBytes()).messages("c", Holder)][0].value).toStrictEqual(holder);
    }
  });

  test("is an error when cut or padded", () => {
    const whole = bytesOf(bytes);
    for (let size = 0; size < whole.length; size++)
      expectError(() => f.decode(whole.subarray(0, size), schema), f.TruncatedError, /at byte \d+/);
    expectError(() => f.decode(bytesOf(`${bytes}00`), schema), f.DecodeError, "1 byte(s) are left over");
  });
});

// prettier-ignore
const REFUSED = [
  ...[1.5, NaN, 2 ** 31, -(2 ** 31) - 1, "1", 1n].map((value) => [Int, value, "a 32-bit integer"]),
  [f.VarIntSchema, 2 ** 31, "a 32-bit integer"],
  [Byte, 128, "an 8-bit"], [Byte, -129, "an 8-bit"], [f.ShortSchema, 32768, "a 16-bit"], [f.ShortSchema, -32769, "a 16-bit"],
  [f.UnsignedByteSchema, 256, "unsigned 8-bit"], [f.UnsignedByteSchema, -1, "unsigned 8-bit"], [f.UnsignedShortSchema, 65536, "unsigned 16-bit"],
  [f.UnsignedIntSchema, 2 ** 32, "unsigned 32-bit"], [f.UnsignedIntSchema, -1, "unsigned 32-bit"],
  [f.LongSchema, 2n ** 63n, "64-bit bigint"], [f.LongSchema, 1, "BigInt()"], [f.VarLongSchema, -(2n ** 63n) - 1n, "64-bit bigint"],
  [f.UnsignedLongSchema, -1n, "unsigned 64-bit"], [f.UnsignedLongSchema, 2n ** 64n, "unsigned 64-bit"],
  [f.DoubleSchema, "1", "a number"], [f.DoubleSchema, undefined, ".optional()"], [f.FloatSchema, 1e39, "32-bit float"],
  [f.BooleanSchema, 1, "a boolean"], [f.CharSchema, "ab", "one UTF-16"], [Text, null, ".nullable()"],
  [Text, "\ud800", "surrogate"], [VarText, `${"x".repeat(5000)}\udc00`, "surrogate"],
  [f.UuidSchema, "123", "a UUID"], [f.DateSchema, new Date(NaN), "a valid Date"], [f.BytesSchema, [1], "Uint8Array"],
  [f.enumOf(["a"]), "toString", 'one of "a"'], [f.enumOf(Numeric), "Low", "one of 5, -1"],
  [Int.array(), "ab", "an array"], [f.DoubleSchema.array(), [1, 2, 3, 4, 5, "6", 7, 8], "value[5]: expected a number"], [f.setOf(Int), [1], "a Set"],
  [f.mapOf(Text, Int), {}, "recordOf"], [f.mapOf(Text, Int), new Map([["a b", 0.5]]), 'value["a b"]'], [f.recordOf(Int), new Map(), "a plain object"],
  [Int.nullable(), undefined, "got undefined"], [Int.optional(), null, "got null"], [f.pair(Int, Int), [1, 2, 3], "expected 2 elements, got 3"],
  [f.either(Int, Int), { left: 1, right: 2 }, "{ left } or { right }"], [f.unit(), 0, "expected null"],
  [shapes, { r: 1, extra: 2 }, "Add its type to the union"], [shapes, { r: 1.5 }, "value.r"], [f.struct({ a: Int }), [], "an object"],
];

test.each(REFUSED)(
  "refusal %#: a value that does not fit is an EncodeError with its path",
  (schema, value, message) => {
    const Holder = define("Holder", { value: schema });
    const holder = make(Holder, { value });
    expect(expectError(() => f.encode(holder), f.EncodeError, message).path).toMatch(/^Holder\.value/);
    expectError(() => f.serializer().write(holder), f.EncodeError, message);
    expectError(
      () => new LogWriter(undefined, { version: 2 }).write("c", holder),
      f.EncodeError,
      /^Cannot encode c\.value/,
    );
  },
);

test.each([
  [f.BooleanSchema, "02", "0 or 1"],
  [Int.nullable(), "ff", "0 or 1"],
  [Text, "00000002 c328", "not valid UTF-8"],
  [Text, "00000003 eda080", "not valid UTF-8"],
  [Text, `${int(2001)}${"61".repeat(2000)}ff`, "not valid UTF-8"],
  [Text, "ffffffff", "negative"],
  [f.enumOf(["a"]), "00000001", "no ordinal 1"],
  [f.either(Int, Int), "02", "no variant 2"],
  [f.DateSchema, "7fffffffffffffff", "range of a Date"],
  [f.setOf(Byte), "00000002 0101", "twice"],
  [f.mapOf(Byte, Byte), "00000002 0101 0102", "twice"],
  [f.AnySchema, "7f", "not the tag"],
])("damage %#: bad bytes are a DecodeError with path and offset", (schema, bytes, message) => {
  const error = expectError(() => f.decode(bytesOf(bytes), f.struct({ v: schema })), f.DecodeError, message);
  expect(error.message).toContain(`Cannot decode ${error.path}: `);
  expect(error.message).toContain(`(at byte ${error.offset})`);
  expect(error.path).toMatch(/^value\.v/);
});

test("a float is rounded to its nearest value, and a UUID reads back in lower case", () => {
  expect(viaStream(0.1, f.FloatSchema)).toBe(Math.fround(0.1));
  expect(viaStream("ABCDEF00-0000-0000-0000-000000000000", f.UuidSchema)).toBe("abcdef00-0000-0000-0000-000000000000");
});

test("a struct can hold itself through a thunk, but a cycle with no struct or collection is refused", () => {
  const Tree = f.struct({ kids: f.arrayOf(() => Tree) });
  const tree = { kids: [{ kids: [] }] };
  expect(viaStream(tree, Tree)).toEqual(tree);
  expect(hex(Tree.schema)).toBe(int(0) + int(1) + text("kids") + int(7) + int(92) + int(0));
  const Loop = f.nullable(() => Loop);
  expectError(() => f.encode(null, Loop), f.SchemaError, "holds itself");
});

test("a union holds unrelated classes", () => {
  const [Cat, Dog] = [define("Cat", { lives: Byte }), define("Dog", { lives: Byte }, { typed: true })];
  const pets = [make(Dog, { lives: 1 }), make(Cat, { lives: 9 })];
  const schema = f.union(Cat, Dog).list();
  expect(hex(f.encode(pets, schema))).toBe(`0201${text("Dog")}010009`);
  expect(viaStream(pets, schema)).toStrictEqual(pets);
});

test("an adapter's nested schemas extend the path, and in a stream it must read all it wrote", () => {
  const box = f.adapter({ write: (w, v) => Int.array().encodeObject(w, v), read: (r) => Int.array().decodeObject(r) });
  expect(expectError(() => f.encode({ b: [1, 0.5] }, f.struct({ b: box })), f.EncodeError, "32-bit").path).toBe(
    "value.b[1]",
  );
  expectError(() => f.decode(bytesOf("00000001"), box), f.TruncatedError, "too soon");
  expectError(() => viaStream([1], box, nibbles), f.DecodeError, "7 byte(s) are left over");
});

test.each([
  [() => f.enumOf(["a", "a"]), "twice"],
  [() => f.union(), "at least one"],
  [() => f.template(Int, (v) => v), "pairs"],
  [() => f.adapter({}), "write(writer, value)"],
  [() => f.arrayOf(Int, { count: "short" }), '"int" or "varint"'],
  [() => f.encode([], f.arrayOf(undefined)), "() => TheClass"],
  [() => f.encode(1, Int, { limits: { depth: 1 } }), "no limit"],
])("misuse %# is a SchemaError", (work, message) => {
  expectError(work, f.SchemaError, message);
});
