import { Readable } from "node:stream";
import { deserializeAsync, deserializeStream, EncodeError, IntSchema, serializeStream, TruncatedError } from "fatewire";
import { chunked, drainAsync, Pose2d, streamOf } from "../../support/helpers";

const VALUES = [1, null, new Pose2d(), undefined, "last"];
const bytes = streamOf(VALUES);
const copies = (input, size) => Array.from(chunked(input, size), (chunk) => chunk.slice());

async function* reusing(input, size) {
  yield* chunked(input, size);
}

test.each([
  ["an async iterable that reuses its chunk", () => reusing(bytes, 3)],
  ["a Node stream", () => Readable.from(copies(bytes, 5))],
  ["a ReadableStream", () => ReadableStream.from(copies(bytes, 5))],
])("reads %s", async (_, source) => {
  expect(await drainAsync(deserializeAsync(source()))).toEqual({ values: VALUES });
});

test("delivers a value without waiting for more, and cancels the source on leaving", async () => {
  const cancel = jest.fn();
  const source = new ReadableStream({ start: (controller) => controller.enqueue(streamOf([7])), cancel });
  for await (const value of deserializeAsync(source, { type: IntSchema })) {
    expect(value).toBe(7);
    break;
  }
  expect(cancel).toHaveBeenCalledTimes(1);
  expect(source.locked).toBe(false);
});

test("closes the source on an error, before the first read, and during one", async () => {
  const sources = [0, 1, 2].map(() => new Readable({ read() {} }));
  sources[0].push("not a stream");
  expect((await drainAsync(deserializeAsync(sources[0]))).error.message).toMatch("not a Fatewire object stream");
  await deserializeAsync(sources[1]).close();
  const waiting = deserializeAsync(sources[2]);
  const next = waiting.next();
  await waiting.close();
  expect((await next).done).toBe(true);
  expect(sources.map((source) => source.destroyed)).toEqual([true, true, true]);
});

test("gives the complete values of a cut stream first", async () => {
  const cut = bytes.subarray(0, -1);
  const expected = { values: VALUES.slice(0, -1), error: expect.any(TruncatedError) };
  expect(await drainAsync(deserializeAsync(reusing(cut, 1000)))).toEqual(expected);
  expect(await drainAsync(ReadableStream.from([cut]).pipeThrough(deserializeStream()))).toEqual(expected);
  const quiet = deserializeStream({ onTruncated: "stop" });
  expect(await drainAsync(ReadableStream.from([cut]).pipeThrough(quiet))).toEqual({ values: expected.values });
  expect(quiet.truncated).toBe(true);
});

test.each([[VALUES], [[]]])("Web transforms round-trip %j", async (values) => {
  const piped = ReadableStream.from(values)
    .pipeThrough(serializeStream({ checksum: true }))
    .pipeThrough(deserializeStream());
  expect(await drainAsync(piped)).toEqual({ values });
});

test("Web transforms honour backpressure, and pass cancellation and errors on", async () => {
  let produced = 0;
  const cancelled = new Promise((cancel) => {
    const source = new ReadableStream({ pull: (controller) => controller.enqueue(produced++), cancel });
    const reader = source.pipeThrough(serializeStream()).pipeThrough(deserializeStream()).getReader();
    reader.read().then(() => setTimeout(() => reader.cancel(), 20));
  });
  await cancelled;
  expect(produced).toBeLessThan(10);
  expect(
    (await drainAsync(ReadableStream.from([1.5]).pipeThrough(serializeStream({ type: IntSchema })))).error,
  ).toBeInstanceOf(EncodeError);
});
