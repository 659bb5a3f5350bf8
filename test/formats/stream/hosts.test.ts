import { createCipheriv, createDecipheriv, createHmac } from "node:crypto";
import { PassThrough, Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { createGunzip, gzipSync } from "node:zlib";
import * as f from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { deserializeTransform } from "fatewire/node";
import { concat, drainAsync, expectError, streamOf, viaStream } from "../../support/helpers";

const { IntSchema: Int, StringSchema: Text } = f;

describe("an asynchronous sink", () => {
  function slowSink() {
    const calls = [];
    let delay = 8;
    const later = (note) => async (chunk?) =>
      void (await sleep((delay = Math.max(0, delay - 2))), calls.push(chunk ?? note));
    return { calls, write: later("write"), flush: later("flush"), close: later("close") };
  }
  const chunksOf = ({ calls }) => calls.filter((call) => typeof call !== "string");

  test("is called one method after the other, by serializers and log writers", async () => {
    const [first, second] = [slowSink(), slowSink()];
    const [out, log] = [f.serializer(first), new LogWriter(second)];
    for (const n of [1, 2, 3]) {
      out.write(n).flush();
      log.write("n", n);
      log.flush();
    }
    out.close();
    await Promise.all([out.close(), log.close()]);
    expect([...f.deserializer(chunksOf(first))]).toEqual([1, 2, 3]);
    expect([...new LogReader(chunksOf(second))].map(({ value }) => value)).toEqual([1, 2, 3]);
    expect([first.calls.slice(-2), second.calls.at(-1)]).toEqual([["flush", "close"], "close"]);
  });

  test("gets nothing more after a failure, and is still closed", async () => {
    const sink = { write: jest.fn(() => Promise.reject(new Error("full"))), close: jest.fn() };
    const out = f.serializer(sink);
    out.write(1).flush();
    await expect(out.write(2).close()).rejects.toThrow("full");
    expect([sink.write.mock.calls.length, sink.close.mock.calls.length]).toEqual([1, 1]);
  });

  test("gets the rest of a chunk that it took only in part", async () => {
    const parts = [];
    await f
      .serializer({ write: async (chunk) => ({ bytesWritten: parts.push(chunk.slice(0, 3)) && 3, buffer: chunk }) })
      .write("whole")
      .close();
    expect(f.deserialize(concat(...parts))).toBe("whole");
  });
});

test("close() ends a cipher, and leaves a hash and a PassThrough open", async () => {
  const key = [Buffer.alloc(32), Buffer.alloc(16)] as const;
  const [cipher, hmac, through] = [createCipheriv("aes-256-cbc", ...key), createHmac("sha256", "k"), new PassThrough()];
  for (const stream of [cipher, hmac, through]) f.serializer(stream).write("secret").close();
  expect([hmac.writableEnded, through.writableEnded]).toEqual([false, false]);
  expect(f.deserialize(await buffer(cipher.pipe(createDecipheriv("aes-256-cbc", ...key))))).toBe("secret");
});

test("the values of a cut gzip file arrive before its error", async () => {
  const values = Array.from({ length: 5000 }, (_, n) => `value ${n}`);
  let consumed;
  async function* slowly(source) {
    for await (const value of source) yield value.endsWith("00") ? sleep(1, value) : value;
  }
  const cut = gzipSync(streamOf(values)).subarray(0, -4);
  await expect(
    pipeline(
      Readable.from([cut]),
      createGunzip(),
      deserializeTransform(),
      (source) => (consumed = drainAsync(slowly(source))),
    ),
  ).rejects.toThrow("unexpected end");
  expect(await consumed).toMatchObject({ values, error: { code: "Z_BUF_ERROR" } });
});

test("the source of deserializeStream learns why it was cancelled", async () => {
  const reasons = [];
  const source = (chunk) =>
    new ReadableStream({ pull: (out) => out.enqueue(chunk), cancel: (reason) => void reasons.push(reason) });
  await source(Buffer.from("not a stream"))
    .pipeThrough(f.deserializeStream())
    .getReader()
    .read()
    .catch(() => {});
  const reader = source(streamOf([1]))
    .pipeThrough(f.deserializeStream())
    .getReader();
  await reader.read();
  await reader.cancel("enough");
  await sleep(5);
  expect(reasons).toEqual([expect.any(f.DecodeError), "enough"]);
});

describe("with references, a conversion that reuses an object", () => {
  const scratch = { list: [0] };
  const fill = (n) => ((scratch.list[0] = n), scratch);
  const Box = f.struct({ list: Int.array() });

  test.each([
    ["as its result", Box.map(({ list }) => list[0], fill)],
    [
      "inside its result",
      Box.map(
        ({ list }) => list[0],
        (n) => ({ list: fill(n).list }),
      ),
    ],
    ["in a template", f.template([Box, fill], ({ list }) => list[0])],
  ])("%s is refused", (_, type) => {
    expectError(
      () => f.serialize([1, 2, 1], type.array(), { references: true }),
      f.EncodeError,
      "must be a new object",
    );
    expect(viaStream([1, 2, 1], type.array())).toEqual([1, 2, 1]);
  });

  test("that it leaves unchanged keeps it shared", () => {
    const list = [1];
    const [a, b] = viaStream(
      [{ list }, { list }],
      Int.array()
        .map(
          (list) => ({ list }),
          (box) => box.list,
        )
        .array(),
      undefined,
      { references: true },
    );
    expect(a.list).toBe(b.list);
  });
});

test("promises are refused, with a word about await", () => {
  const Loose = f.struct({ id: Int.optional() });
  expectError(() => f.encode(Promise.resolve({}), Loose), f.EncodeError, "await");
  expectError(() => f.encode(new Map(), Loose), f.EncodeError, "Map");
  expectError(() => f.encode(1, f.adapter({ async write() {}, read() {} })), f.SchemaError, "await");
});

test("two templates that are stored alike keep their classes", () => {
  const classes = [0, 1].map(
    () =>
      class {
        constructor(readonly text) {}
      },
  );
  const Either = f.union(...classes.map((Class) => f.template([Text, (each) => each.text], (text) => new Class(text))));
  expect(viaStream(new classes[1]("b"), Either)).toBeInstanceOf(classes[1]);
});

test("an error keeps what it suppressed, and a DOMException its name", () => {
  const error = Object.defineProperties(new Error("both"), { error: { value: 1 }, suppressed: { value: 2 } });
  expect(viaStream(error)).toMatchObject({ error: 1, suppressed: 2 });
  const DOMException = class DOMException extends Error {};
  expect(viaStream(Object.assign(new DOMException("m"), { [Symbol("brand")]: 1, name: "AbortError" })).name).toBe(
    "AbortError",
  );
});

test("a reused buffer counts only up to its length", () => {
  const reused = (bytes) =>
    Object.defineProperty(Buffer.alloc(100_000, 9).fill(bytes, 0, bytes.length), "length", { value: bytes.length });
  expect([
    f.deserialize(reused(f.serialize("a"))),
    f.decode(reused(f.encode(5, Int)), Int),
    ...f.deserializer(reused(streamOf([1]))),
  ]).toEqual(["a", 5, 1]);
  expect(f.encode(reused(Uint8Array.of(7)), f.BytesSchema)).toEqual(Uint8Array.of(0, 0, 0, 1, 7));
});

test.each([
  [Buffer.from(String(f.serialize(1))), "Buffer.from"],
  [[f.serialize(1)], "Buffer.concat"],
  [new Blob([]), "arrayBuffer()"],
  ["text", "getBuffer()"],
  [concat(f.serialize(1), Buffer.from("\n")), "line break"],
  [concat(f.serialize(1, Int, { checksum: true }), Buffer.from("\r\n")), "line break"],
])("what is nearly a message gets a remedy: case %#", (input, remedy) => {
  expectError(() => f.deserialize(input), f.DecodeError, remedy);
});
