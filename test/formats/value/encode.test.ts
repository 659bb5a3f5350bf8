import * as f from "fatewire";
import { LogWriter } from "fatewire/log";
import { bytesOf, define, expectError, hex, int, make, Pose2d, viaStream } from "../../support/helpers";

const { decode, DecodeError, encode, EncodeError, IntSchema, StringSchema } = f;

test("an error names the path, the cause and the remedy", () => {
  const Item = define("Item", { quantity: IntSchema });
  const Order = define("Order", { items: f.arrayOf(Item) });
  const order = make(Order, { items: [1, 2, 3, 1.5].map((quantity) => make(Item, { quantity })) });
  expect(() => encode(order)).toThrow(
    "Cannot encode Order.items[3].quantity: expected a 32-bit integer, got 1.5. Use DoubleSchema for fractions.",
  );
  expect(() =>
    decode(bytesOf("00000002 00000001 0000"), f.struct({ a: f.arrayOf(f.struct({ b: IntSchema.nullable() })) })),
  ).toThrow("Cannot decode value: 4 byte(s) are left over. Read it as the type that it was written as. (at byte 6)");
  expect(() =>
    decode(bytesOf("00000002 00 01 0000"), f.struct({ a: f.arrayOf(f.struct({ b: IntSchema.nullable() })) })),
  ).toThrow(
    "Cannot decode value.a[1].b: the data ends too soon: 4 more byte(s) are needed and 2 are left. (at byte 6)",
  );
});

test("a getter or decoder that throws gives the path and the cause", () => {
  const cause = new Error("boom");
  const fail = () => {
    throw cause;
  };
  const Holder = define("Holder", { n: IntSchema.map(fail, (n) => n) });
  const holder = Object.defineProperty(new Holder(), "n", { get: fail });
  expect(expectError(() => encode(holder), EncodeError, "Holder.n: boom").cause).toBe(cause);
  expect(expectError(() => decode(bytesOf(int(1)), Holder), DecodeError, "Holder.n: boom").cause).toBe(cause);
});

test("an encoder and a decoder may call the library", () => {
  const nested = f.BytesSchema.map(
    (bytes) => decode(bytes, StringSchema),
    (text) => encode(text, StringSchema),
  );
  const schema = f.tuple(StringSchema, nested, StringSchema);
  const value = ["a long first string", "a long inner string", "a long last string"];
  expect(decode(encode(value, schema), schema)).toEqual(value);
  expect(viaStream(value, schema)).toEqual(value);
});

test("results are never rewritten, across slabs, failures and large values", () => {
  const strings = Array.from({ length: 3000 }, (_, i) => `${i}é`.repeat(i % 500 === 0 ? 100_000 : i % 90));
  const results = strings.map((string, i) => {
    if (i % 100 === 0) expect(() => encode([string, 1], StringSchema.array())).toThrow(EncodeError);
    return encode([string], StringSchema.array());
  });
  expect(results.every((bytes, i) => decode(bytes, StringSchema.array())[0] === strings[i])).toBe(true);
});

test("encoding goes on after a result's buffer was transferred", () => {
  const { buffer } = encode(1, IntSchema);
  structuredClone(buffer, { transfer: [buffer] });
  expect(hex(encode(2, IntSchema))).toBe(int(2));
});

test.each([10, 10_000])("%d decoded elements do not depend on the input, at an odd offset", (count) => {
  const schema = f.tuple(f.BytesSchema, f.Float64ArraySchema, StringSchema);
  const value = [new Uint8Array(count).fill(1), new Float64Array(count).fill(0.5), "s".repeat(count)];
  const input = Buffer.concat([Buffer.alloc(1), encode(value, schema), Buffer.alloc(9)]).subarray(1, -9);
  const back = decode(input, schema);
  expectError(() => decode(input.subarray(0, -1), schema), f.TruncatedError, "too soon");
  input.fill(0xff);
  expect(back).toEqual(value);
});

test("decode takes an ArrayBuffer, and says so for anything else", () => {
  expect(decode(bytesOf(int(3)).buffer, IntSchema)).toBe(3);
  expectError(() => decode("text", IntSchema), DecodeError, "Expected bytes");
});

test("very wide and very deep classes work beyond what is inlined", () => {
  const fields = Object.fromEntries(Array.from({ length: 500 }, (_, i) => [`f${i}`, i]));
  let schema = f.struct(Object.fromEntries(Object.keys(fields).map((key) => [key, IntSchema])));
  let value = fields;
  for (let level = 0; level < 30; level++) [schema, value] = [f.struct({ in: schema.array() }), { in: [value] }];
  expect(decode(encode(value, schema), schema)).toEqual(value);
  expect(viaStream(value, schema)).toEqual(value);
});

describe("limits", () => {
  const Link = define("Link", { next: f.nullable(() => Link) });
  const chain = (length) => Array.from({ length }).reduce((next) => make(Link, { next }), null);

  test("maxDepth is 1,000 in both directions", () => {
    expect(encode(decode(encode(chain(1000)), Link))).toHaveLength(1000);
    expect(encode(viaStream(chain(1000), Link))).toHaveLength(1000);
    expectError(() => encode(chain(1001)), EncodeError, "limits.maxDepth (1000)");
    expectError(
      () => decode(encode(chain(1001), Link, { limits: { maxDepth: 1001 } }), Link),
      DecodeError,
      "limits.maxDepth (1000)",
    );
    expectError(() => decode(bytesOf("0901".repeat(100_000)), f.AnySchema), DecodeError, "maxDepth");
  });

  test("a stack overflow under a raised limit is still our error", () => {
    expectError(() => encode(chain(200_000), Link, { limits: { maxDepth: Infinity } }), EncodeError, "call stack");
  });

  test("maxMessageBytes is exact in both directions", () => {
    const limits = { maxMessageBytes: 34 };
    const bytes = encode(new Pose2d(), Pose2d, { limits });
    limits.maxMessageBytes--;
    expectError(() => encode(new Pose2d(), Pose2d, { limits }), EncodeError, "limits.maxMessageBytes (33)");
    expectError(() => decode(bytes, Pose2d, { limits }), DecodeError, "limits.maxMessageBytes (33)");
  });

  test.each([
    [f.DoubleSchema.array(), "7fffffff", "too soon"],
    [f.Float64ArraySchema, "7fffffff", "too soon"],
    [StringSchema.array().array(), `${int(8)}7fffffff${int(0)}`, "too soon"],
    [f.unit().array(), "7fffffff", "maxEmptyValues"],
    [f.struct({}).array().array(), int(1000) + int(60_000).repeat(1000), "maxEmptyValues"],
    [f.adapter({ write() {}, read() {} }).array(), "7fffffff", "maxEmptyValues"],
  ])("count %# claims more than the input holds", (schema, bytes, message) => {
    expectError(() => decode(bytesOf(bytes), schema), DecodeError, message);
  });

  test("no more empty values are written than can be read", () => {
    const units = new Array(70_000).fill(null);
    expectError(() => encode(units, f.unit().array()), EncodeError, "maxEmptyValues");
    expect(viaStream(units, f.unit().array())).toHaveLength(70_000);
  });
});

describe("code generation", () => {
  const fresh = (options) => {
    const Fresh = define("Fresh", { n: IntSchema });
    return (
      decode(encode(make(Fresh, { n: 1 }), Fresh, options), Fresh, options).n +
      viaStream(make(Fresh, { n: 1 }), Fresh, Fresh, options).n
    );
  };
  function withFunction(construct, work) {
    const real = Function;
    globalThis.Function = new Proxy(real, { construct });
    try {
      return work();
    } finally {
      globalThis.Function = real;
    }
  }

  test("makes named functions, and is never tried with codegen: false", () => {
    const construct = jest.fn((real, args) => new real(...args));
    expect(withFunction(construct, () => fresh({ codegen: false }))).toBe(2);
    expect(construct).not.toHaveBeenCalled();
    expect(withFunction(construct, () => fresh({ codegen: true }))).toBe(2);
    expect(construct.mock.calls.map(([, [, source]]) => /return function (\w+)/.exec(source)[1])).toEqual([
      "write_Fresh",
      "read_Fresh",
      "write_Fresh",
      "read_Fresh",
    ]);
  });

  test("is not repeated for a combinator that is written inline", () => {
    const inline = () => encode([null], f.arrayOf(f.nullable(Pose2d)), { codegen: true });
    const construct = jest.fn();
    expect(hex(inline())).toBe(hex(withFunction(construct, inline)));
    expect(construct).not.toHaveBeenCalled();
  });

  test("gives way to closures once it is forbidden, and asks only once", () => {
    const construct = jest.fn(() => {
      throw new EvalError("forbidden");
    });
    expect(withFunction(construct, () => fresh({ codegen: true }))).toBe(2);
    expect(construct).toHaveBeenCalledTimes(1);
  });
});

test.each([
  ["references", (options) => encode([], undefined, options), "has no room for the option references"],
  ["references", (options) => new LogWriter(undefined, options), "a robot log has no room for the option references"],
  [
    "references",
    (options) => new f.ByteSerializerStrategy(options).serialize(new f.Compound()),
    "compounds has no room",
  ],
  ["references", (options) => f.serialize([], options), "Options come after the type"],
  ["history", (options) => encode(1, IntSchema, options), "has no room for the option history"],
  ["history", (options) => f.serializer(undefined, options), "takes no history"],
])("the option %s is refused where it cannot work (%#)", (name, use, words) => {
  expect(() => use({ [name]: name === "history" ? new f.SchemaHistory() : true })).toThrow(words);
});
