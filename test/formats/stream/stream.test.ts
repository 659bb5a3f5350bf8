import * as f from "fatewire";
import { LogWriter } from "fatewire/log";
import {
  bytesOf,
  chunked,
  concat,
  define,
  drain,
  expectError,
  hex,
  make,
  Pose2d,
  streamOf,
} from "../../support/helpers";

const { DecodeError, deserializer, EncodeError, IntSchema, serializer, TruncatedError } = f;
const HEADER = "0046415445 01 00 fe";
const Point = define("P", { x: IntSchema });
const point = (x) => make(Point, { x });
const MIXED = [point(1), null, make(Pose2d, { x: 0.5 }), "é".repeat(100), undefined, [point(2), new Pose2d()]];

describe("format", () => {
  test("is a header, each declaration once, and frames", () => {
    const declaration = "0c 00 00 01 000150 00 01 000178 01";
    const values = "02 02 01 03 02 8001";
    expect(hex(streamOf([point(-1), point(64)], undefined, { version: 1 }))).toBe(
      hex(bytesOf(`${HEADER} ${declaration} ${values}`)),
    );
    expect(hex(streamOf([point(-1), point(64)]))).toBe(
      hex(bytesOf(`0046415445 02 00 fd 0b 00 00 00 01 0150 00 01 0178 01 ${values}`)),
    );
  });

  test("with checksums repeats each length inverted, and ends each frame with a CRC-32", () => {
    expect(hex(streamOf([1], IntSchema, { checksum: true, version: 1 }))).toBe(
      hex(bytesOf("0046415445 01 01 ff 02fd 0001 36de2269 02fd 0202 9de11151")),
    );
    // In version 2, a value's checksum is XORed with that of its type's declaration.
    expect(hex(streamOf([1], IntSchema, { checksum: true }))).toBe(
      hex(bytesOf("0046415445 02 01 fc 03fc 000001 8846e984 02fd 0202 15a7f8d5")),
    );
  });

  test("stores a type name once", () => {
    const Holder = define("Holder", { a: Pose2d, b: f.arrayOf(Pose2d) });
    const bytes = streamOf([new Pose2d(), make(Holder, { a: new Pose2d(), b: [new Pose2d()] }), [new Pose2d()]]);
    expect(
      Buffer.from(bytes)
        .toString("latin1")
        .match(/Pose2d/g),
    ).toHaveLength(1);
  });

  test("skips extension frames", () => {
    expect([...deserializer(bytesOf(`${HEADER} 03 01abcd 02 0001 01 01 02 0202 02 01ff`))]).toEqual([1]);
  });

  test.each([
    [bytesOf("0046415445 03 00 fc"), "unknown format version 3"],
    [bytesOf("0046415445 01 02 fc"), "unknown flags 0x2"],
    [new LogWriter().toBytes(), "LogReader"],
    [bytesOf("1f8b0800"), "gzip"],
    [f.encode(new Pose2d()), "decode()"],
    [bytesOf(`${HEADER} 02 0202`), "undeclared type 0"],
    [bytesOf(`${HEADER} 02 003f`), "unknown tag 63"],
    [bytesOf(`${HEADER} 02 0001 03 020200`), "left over"],
    [bytesOf(`${HEADER} 0000000001`), "neither a frame nor a header"],
  ])("refusal %# says what is wrong", (bytes, message) => {
    expect(expectError(() => [...deserializer(bytes)], DecodeError, message)).not.toBeInstanceOf(TruncatedError);
  });
});

describe("reading", () => {
  test("gives instances of known classes, and plain records of unknown ones", () => {
    const bytes = streamOf(MIXED);
    expect([...deserializer(bytes)]).toStrictEqual(MIXED);
    const [first, , pose] = deserializer(bytes, { registry: new f.SchemaRegistry() });
    expect([first, pose]).toStrictEqual([{ x: 1 }, { ".type": "Pose2d", heading: 0, x: 0.5, y: 0 }]);
  });

  test("leaves a value in place when it is read as the wrong class", () => {
    const input = deserializer(streamOf([point(1), point(2), point(3)]));
    expectError(() => input.read(define("Other", { x: IntSchema })), DecodeError, 'add "P" to its aliases');
    expect(input.read(Point)).toEqual(point(1));
    input.skip();
    expect([input.hasNext(), input.read(), input.hasNext()]).toEqual([true, point(3), false]);
    expectError(() => input.read(), DecodeError, "no more values");
  });

  test.each([false, true])("gives the same values for any chunk size (checksum: %s)", (checksum) => {
    const bytes = streamOf(MIXED, undefined, { checksum });
    for (let size = 1; size <= bytes.length; size++) expect([...deserializer(chunked(bytes, size))]).toEqual(MIXED);
  });

  test("takes a large value in small chunks", () => {
    const large = "x".repeat(5_000_000);
    expect([...deserializer(chunked(streamOf([1, large, 2]), 50))].map((value) => value.length ?? value)).toEqual([
      1,
      large.length,
      2,
    ]);
  });

  test("reads joined streams as one", () => {
    const joined = concat(
      streamOf([1], IntSchema),
      streamOf([]),
      streamOf(MIXED, undefined, { checksum: true }),
      streamOf(["a"], f.StringSchema),
    );
    expect([...deserializer(joined)]).toStrictEqual([1, ...MIXED, "a"]);
  });

  test("does not take a source that failed for one that ended", () => {
    function* failing() {
      yield streamOf([1]);
      throw new Error("cable cut");
    }
    const input = deserializer(failing());
    expect(input.read()).toBe(1);
    for (let asked = 0; asked < 2; asked++) expect(() => input.hasNext()).toThrow("cable cut");
  });

  test("closes its source on an early exit, an error and dispose", () => {
    const closed = jest.fn();
    function* source(bytes) {
      try {
        yield* chunked(bytes, 4);
      } finally {
        closed();
      }
    }
    const [first] = deserializer(source(streamOf(MIXED)));
    expect(drain(deserializer(source(streamOf(MIXED))).values(Point)).values).toEqual([first]);
    {
      using input = deserializer(source(streamOf(MIXED)));
      input.read();
    }
    expect(closed).toHaveBeenCalledTimes(3);
  });
});

describe.each([false, true])("a cut stream (checksum: %s)", (checksum) => {
  const bytes = streamOf(MIXED, undefined, { checksum });
  const ends = [...Array(MIXED.length + 1).keys()].map(
    (count) => streamOf(MIXED.slice(0, count), undefined, { checksum }).length,
  );

  test("gives every complete value, then a TruncatedError or a flag", () => {
    for (let size = 0; size <= bytes.length; size++) {
      const complete = MIXED.slice(0, Math.max(0, ends.filter((end) => end <= size).length - 1));
      const isCut = !ends.includes(size);
      expect(drain(deserializer(bytes.subarray(0, size)))).toEqual({
        values: complete,
        error: isCut ? expect.any(TruncatedError) : undefined,
      });
      const quiet = deserializer(bytes.subarray(0, size), { onTruncated: "stop" });
      expect([[...quiet], quiet.truncated]).toEqual([complete, isCut]);
    }
  });

  test("is told from a damaged length that reaches past the end", () => {
    const damaged = streamOf([1, 2, 3], IntSchema, { checksum });
    damaged[streamOf([1], IntSchema, { checksum }).length] |= 0x40;
    expect(drain(deserializer(damaged, { onTruncated: "stop" }))).toEqual({
      values: [1],
      error: expect.any(DecodeError),
    });
  });
});

test("with checksums, every flipped bit is an error and never a wrong value or a cut", () => {
  const bytes = streamOf(MIXED, undefined, { checksum: true });
  for (let bit = 0; bit < bytes.length * 8; bit++) {
    const flipped = bytes.slice();
    flipped[bit >> 3] ^= 1 << (bit & 7);
    const { values, error } = drain(deserializer(flipped, { onTruncated: "stop" }));
    expect(error).toBeInstanceOf(DecodeError);
    expect(values).toEqual(MIXED.slice(0, values.length));
  }
});

describe("writing", () => {
  test("leaves no trace of a value that fails", () => {
    const out = serializer().write(point(1));
    expectError(() => out.write([new Pose2d(), "x".repeat(100_000), Symbol()]), EncodeError, "value[2]");
    expect(hex(out.write(new Pose2d()).toBytes())).toBe(hex(streamOf([point(1), new Pose2d()])));
  });

  test("gives a sink whole frames that it may keep", () => {
    const chunks = [];
    const close = jest.fn();
    const values = Array.from({ length: 3000 }, (_, i) => `${i}`.repeat(i % 70));
    {
      using out = serializer({ write: (chunk) => chunks.push(chunk), close });
      for (const value of values) out.write(value);
    }
    expect(chunks.length).toBeGreaterThan(3);
    expect([...deserializer(chunks)]).toEqual(values);
    expect(drain(deserializer(chunks.slice(0, 2))).error).toBeUndefined();
    expect(close).toHaveBeenCalledTimes(1);
  });

  test("stays failed once the sink has failed", () => {
    const cause = new Error("disk full");
    const sink = {
      write: jest.fn().mockImplementationOnce(() => {
        throw cause;
      }),
      close: jest.fn(),
    };
    const out = serializer(sink).write(1);
    for (const work of [() => out.flush(), () => out.write(2), () => out.close()])
      expect(expectError(work, EncodeError, "disk full").cause).toBe(cause);
    expect([sink.write.mock.calls.length, sink.close.mock.calls.length]).toEqual([1, 1]);
  });

  test("notices the failure of an asynchronous sink", async () => {
    const out = serializer({ write: () => Promise.reject(new Error("gone")) });
    out.flush();
    await Promise.resolve();
    expectError(() => out.write(1), EncodeError, "gone");
  });

  test("takes a value that a getter writes to the same stream after its own", () => {
    const out = serializer();
    out.write(Object.defineProperty(new Point(), "x", { get: () => (out.write("inner"), 5) }));
    expect([...deserializer(out.toBytes())]).toEqual([point(5), "inner"]);
  });

  test("gives bytes that own their buffer, and refuses to go on after close", () => {
    const out = serializer().write(1);
    out.close();
    expect(out.toBytes().buffer.byteLength).toBe(out.toBytes().length);
    expectError(() => out.write(2), EncodeError, "closed");
    expectError(() => serializer({ checksum: true }), f.SchemaError, "pass undefined first");
  });
});

describe("limits", () => {
  const manyTypes = Array.from({ length: 20 }, (_, i) => make(define(`Type${i}`, { n: IntSchema }), { n: i }));

  test.each([
    ["maxMessageBytes", 100, ["x".repeat(99)], ["x".repeat(98)]],
    ["maxDepth", 2, [[[[1]]]], [[[1]]]],
    ["maxTypes", 10, manyTypes.slice(0, 11), manyTypes.slice(0, 10)],
    ["maxDescriptorBytes", 240, manyTypes.slice(0, 4), manyTypes.slice(0, 3)],
  ])("%s holds alike for writing and reading", (name, limit, over, within) => {
    const options = { limits: { [name]: limit } };
    expectError(() => streamOf(over, undefined, options), EncodeError, `limits.${name} (${limit})`);
    expectError(() => [...deserializer(streamOf(over), options)], DecodeError, `limits.${name} (${limit})`);
    expect([...deserializer(streamOf(within, undefined, options), options)]).toEqual(within);
  });

  test("a huge frame is refused before its bytes arrive", () => {
    expectError(() => deserializer(bytesOf(`${HEADER} ffffffff07`)).hasNext(), DecodeError, "maxMessageBytes");
  });

  test("a deeply nested descriptor is refused", () => {
    expectError(
      () => deserializer(bytesOf(`${HEADER} 8240 00 ${"07".repeat(8192)} 01`)).hasNext(),
      DecodeError,
      "maxDepth",
    );
  });

  test("a descriptor of very many schemas is refused before they are compiled", () => {
    const union = `00 57 c09a0c ${"0701".repeat(200_000)}`;
    expectError(() => deserializer(bytesOf(`${HEADER} 85b518 ${union}`)).hasNext(), DecodeError, "maxDescriptorBytes");
  });

  test("a small descriptor cannot describe a huge empty value", () => {
    let schema = f.struct({});
    for (let level = 0; level < 60; level++) schema = f.struct({ a: schema, b: schema });
    const bytes = streamOf([null], schema.nullable());
    bytes[bytes.length - 1] = 1;
    expectError(() => deserializer(bytes).read(), DecodeError, "too soon");
  });
});
