import * as f from "fatewire";
import { concat, define, expectError, hex, make, Pose2d, streamOf } from "../../support/helpers";

const { DecodeError, deserialize, IntSchema: Int, serialize, TruncatedError } = f;
const Shape = define("Shape", {}, { typed: true });
const [Dot, Line] = ["Dot", "Line"].map((name) => define(name, { at: Pose2d }, { Base: Shape }));
const Drawing = f.arrayOf(Shape);
const drawing = (...classes) => classes.map((Class) => make(Class, { at: new Pose2d() }));

test.each([{}, { checksum: true }, { references: true }, { version: 1 }])(
  "a message is a stream of one value, whatever came before it (%j)",
  (options) => {
    for (const value of [drawing(Dot, Line), drawing(), drawing(Line), drawing(Line, Dot), drawing(Dot, Line)]) {
      expectError(() => serialize([...value, 1], Drawing, options), f.EncodeError, "instance of Shape");
      const bytes = serialize(value, Drawing, options);
      expect(hex(bytes)).toBe(hex(streamOf([value], Drawing, options)));
      expect(deserialize(bytes, Drawing)).toStrictEqual(value);
    }
  },
);

test("the result owns its buffer, and the value shares nothing with the input", () => {
  for (const size of [3, 500_000]) {
    const bytes = serialize(new Uint8Array(size).fill(1));
    expect([bytes.byteOffset, bytes.buffer.byteLength]).toEqual([0, bytes.length]);
    const value = deserialize(bytes.buffer);
    bytes.fill(0);
    expect([value.length, value.at(-1)]).toEqual([size, 1]);
  }
});

test("messages of several versions are read in turn", () => {
  const versions = [{ a: Int }, { a: Int, b: Int }, { b: Int, a: f.ShortSchema }].map((fields) => f.struct(fields));
  const messages = versions.map((type) => serialize({ a: 1, b: 2 }, type));
  const today = f.struct({ a: Int, b: Int.nullable() });
  expect([...messages, ...messages].map((bytes) => deserialize(bytes, today).b)).toEqual([null, 2, 2, null, 2, 2]);
});

test("the same declaration behind another one means something else", () => {
  const pair = (type, n) => {
    const Inner = f.struct({ n: type });
    const Sub = define("Holder", { inner: Inner });
    return serialize([{ n }, make(Sub, { inner: { n } })], f.pair(Inner, f.AnySchema));
  };
  const registry = new f.SchemaRegistry();
  expect(
    [pair(Int, -3), pair(f.ByteSchema, -3)].map((bytes) => deserialize(bytes, undefined, { registry })[1].inner.n),
  ).toEqual([-3, -3]);
});

test("a conversion may itself serialize and deserialize", () => {
  const Nested = f.BytesSchema.map(
    (bytes) => deserialize(bytes),
    (value) => serialize(value),
  );
  const type = f.triple(f.StringSchema, Nested, f.StringSchema);
  expect(deserialize(serialize(["before", { a: [{ a: 1 }] }, "after"], type), type)).toEqual([
    "before",
    { a: [{ a: 1 }] },
    "after",
  ]);
});

test("a message that is cut, damaged or followed by more is an error", () => {
  const bytes = serialize(drawing(Dot), Drawing, { checksum: true });
  for (let size = 0; size < bytes.length; size++)
    expectError(() => deserialize(bytes.subarray(0, size)), TruncatedError, /cut short|empty/);
  for (let at = 0; at < bytes.length; at++)
    expectError(() => deserialize(bytes.map((byte, i) => (i === at ? byte ^ 4 : byte))), DecodeError, /./);
  expectError(() => deserialize(concat(bytes, bytes)), DecodeError, "deserializer()");
  expectError(() => deserialize(f.encode(7, Int), Int), DecodeError, "decode()");
  expectError(() => deserialize(serialize([[1]]), undefined, { limits: { maxDepth: 1 } }), DecodeError, "maxDepth");
});
