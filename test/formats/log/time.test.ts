import * as f from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { chunked, concat, define, drain, make } from "../../support/helpers";

const SECOND = 1_000_000_000n;

test.each([
  [f.DateSchema, new Date(1e12)],
  [f.SafeIntSchema, 1e12],
  [f.UnsignedIntSchema, 7],
  [f.DateSchema.map(Number, (time) => new Date(time)), 1e12],
])("a field named timestamp that is no real long leaves the clock alone, and reads back (%#)", (type, timestamp) => {
  const Event = define("Event", { timestamp: type }, { typed: true });
  const events = [make(Event, { timestamp }), make(define("Alarm", {}, { Base: Event }), { timestamp })];
  const log = new LogWriter();
  const channel = log.createChannel("e", Event);
  for (const second of [1n, 3n]) log.write("TIMESTAMP", second * SECOND);
  for (const event of events) channel.put(event);
  const reader = new LogReader(log.toBytes());
  expect([...reader.messages("e", Event)].map(({ value, time }) => [value, time])).toEqual(
    events.map((event) => [event, 2]),
  );
  expect(reader.channels).toHaveLength(2);
});

describe("zeros after a power cut", () => {
  const log = new LogWriter();
  const ends = [0.1, 1.1, 2.1].map((x, i) => (log.write(`c${i >> 1}`, { list: ["s"], x }), log.toBytes().length));
  const bytes = log.toBytes();

  test("are a cut wherever they begin, and the message that runs into them is not given", () => {
    for (let size = 4; size <= bytes.length; size++) {
      const torn = concat(bytes.subarray(0, size), new Uint8Array(100));
      for (const source of [torn, [...chunked(torn, 1000)], Array.from(torn, (byte) => Uint8Array.of(byte))]) {
        const reader = new LogReader(source);
        const expected = [0.1, 1.1, 2.1].filter((_, i) => ends[i] <= size);
        expect([size, [...reader].map(({ value }) => value.x), reader.truncated]).toEqual([size, expected, true]);
        expect(reader.channels.map(({ name }) => name)).not.toContain("");
      }
    }
  });

  test("are damage if anything follows them", () => {
    const { values, error } = drain(new LogReader(concat(bytes, new Uint8Array(100), bytes)));
    expect([values.length, error.message]).toEqual([3, expect.stringContaining("runs into zeros")]);
  });
});

test("in version 2, a nullable date named timestamp is no long either", () => {
  const Row = f.struct({ timestamp: f.DateSchema.nullable() });
  const log = new LogWriter(undefined, { version: 2 });
  log.createChannel("c", Row).put({ timestamp: new Date(5) });
  expect([...new LogReader(log.toBytes())][0].value).toEqual({ timestamp: 5 });
  expect([...new LogReader(log.toBytes()).messages("c", Row)][0].value).toEqual({ timestamp: new Date(5) });
});

test.each([
  [0, -0],
  [-0, 0],
])("a Java map with the keys %p and %p keeps both, and the rest of the log", (first, second) => {
  const log = new LogWriter(undefined, { version: 2 });
  const channel = log.createChannel("c", f.mapOf(Number, String));
  channel.put(
    new Map([
      [1, Object.is(first, 0) ? "plus" : "minus"],
      [2, Object.is(second, 0) ? "plus" : "minus"],
    ]),
  );
  channel.put(new Map());
  const bytes = Buffer.from(log.toBytes());
  for (const [key, zero] of [
    [1, first],
    [2, second],
  ])
    bytes.writeDoubleBE(zero, bytes.indexOf(f.encode(key, Number)));
  const [both, rest] = [...new LogReader(bytes)].map(({ value }) => [...value]);
  expect([both, rest]).toEqual([
    [
      [0, "plus"],
      [Object(-0), "minus"],
    ],
    [],
  ]);
});
