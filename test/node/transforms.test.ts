import { once } from "node:events";
import net from "node:net";
import { Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout } from "node:timers/promises";
import { createGunzip, createGzip } from "node:zlib";
import { EncodeError, IntSchema, TruncatedError } from "fatewire";
import { deserializeTransform, NULL, serializeTransform } from "fatewire/node";
import { drainAsync, Pose2d, streamOf } from "../support/helpers";

const VALUES = [1, null, new Pose2d(), undefined, "last"];

test("null and undefined pass through a pipeline with gzip", async () => {
  async function* source() {
    yield* VALUES;
  }
  expect(
    await pipeline(source, serializeTransform(), createGzip(), createGunzip(), deserializeTransform(), drainAsync),
  ).toEqual({ values: VALUES });
});

test("NULL stands for null between piped streams", async () => {
  const seen = [];
  const sink = new Writable({ objectMode: true, write: (value, _, done) => (seen.push(value), done()) });
  await pipeline(Readable.from([1, NULL, 2]), serializeTransform(), deserializeTransform(), sink);
  expect(seen).toEqual([1, NULL, 2]);
});

test("values cross a loopback socket one at a time, without waiting for more", async () => {
  const server = net.createServer((socket) =>
    socket.pipe(deserializeTransform()).pipe(serializeTransform()).pipe(socket),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const out = serializeTransform();
  const replies = out.pipe(net.connect(server.address().port, "127.0.0.1")).pipe(deserializeTransform());
  const echoes = replies[Symbol.asyncIterator]();
  try {
    for (const value of VALUES) {
      out.write(value);
      expect(await echoes.next()).toEqual({ done: false, value });
    }
  } finally {
    out.end();
    await once(server.close(), "close");
  }
});

test("a stalled consumer stops the producer", async () => {
  let produced = 0;
  const source = new Readable({ objectMode: true, read: () => source.push(`${produced++}`.padEnd(1000)) });
  const last = source.pipe(serializeTransform()).pipe(deserializeTransform());
  await once(last, "readable");
  await setTimeout(30);
  expect(produced).toBeLessThan(500);
  source.destroy();
});

test("a slow reader still gets every complete value before the error", async () => {
  const values = Array.from({ length: 10 }, (_, i) => i);
  const cut = streamOf(values).subarray(0, -1);
  const transform = deserializeTransform();
  transform.end(cut);
  await setTimeout(10);
  expect(await drainAsync(transform)).toEqual({ values: values.slice(0, -1), error: expect.any(TruncatedError) });
  const quiet = deserializeTransform({ onTruncated: "stop" }).end(cut);
  expect([(await drainAsync(quiet)).error, quiet.truncated]).toEqual([undefined, true]);
});

test("an error fails the pipeline and closes the source", async () => {
  const source = new Readable({ objectMode: true, read: () => source.push(0.5) });
  await expect(pipeline(source, serializeTransform({ type: IntSchema }), createGzip())).rejects.toBeInstanceOf(
    EncodeError,
  );
  expect(source.destroyed).toBe(true);
});

test("a slow consumer gets every value before an error, also through a compressor", async () => {
  const numbers = Array.from({ length: 40 }, (_, i) => i);
  const slowInto = (all, objectMode) =>
    new Writable({ objectMode, write: (item, _, done) => (all.push(item), setTimeout(1).then(done)) });
  const [chunks, values] = [[], []];
  await expect(
    pipeline(
      Readable.from([...numbers, Symbol()]),
      serializeTransform(),
      createGzip(),
      createGunzip(),
      slowInto(chunks, false),
    ),
  ).rejects.toThrow("symbol");
  await expect(
    pipeline(Readable.from([...chunks, Buffer.of(1, 99)]), deserializeTransform(), slowInto(values, true)),
  ).rejects.toThrow("undeclared");
  expect(values).toEqual(numbers);
});
