import { Readable } from "node:stream";
import { DecodeError, DoubleSchema, IntSchema, StringSchema, TruncatedError } from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import {
  bytesOf,
  chunked,
  concat,
  define,
  drain,
  drainAsync,
  expectError,
  int,
  make,
  streamOf,
  text,
} from "../../support/helpers";
import { ARRAY, channel, DOUBLE, INT, LONG, logOf, long, message, STRING, struct } from "../../support/logs";

const valuesOf = (source) => [...new LogReader(source)].map(({ value }) => value);
const typed = (fields, short) => struct({ ".type": STRING, ...fields }, Object.keys(fields).length + (short ? 0 : 1));

const ENTRIES = [
  channel("n", INT),
  message(0, int(7)),
  channel("pose", typed({ x: INT, y: INT })),
  message(1, text("P") + int(1) + int(2)),
  channel("names", ARRAY + STRING),
  message(2, int(2) + text("a") + text("é")),
];
const LOG = logOf(1, ...ENTRIES);
const VALUES = [7, { ".type": "P", x: 1, y: 2 }, ["a", "é"]];

test("gives plain values, and knows its channels before the first loop", () => {
  const reader = new LogReader(LOG);
  expect(reader.channels.map(({ name, description, schema }) => [name, description, schema.tag])).toEqual([
    ["n", "int", 1],
    ["pose", "{ .type: string, x: int, y: int }", 0],
    ["names", "string[]", 7],
  ]);
  expect([...reader][0]).toStrictEqual({ channel: "n", value: 7, time: 0 });
  expect([[...reader].map(({ value }) => value), reader.truncated]).toStrictEqual([VALUES, false]);
});

test("reads version 0 with its padding, and version 3 with maps, optionals and timestamps", () => {
  expect(
    valuesOf(logOf(0, channel("grid", ARRAY + ARRAY + INT) + int(0) + int(0), message(0, int(1) + int(0)))),
  ).toEqual([[[]]]);
  const log = logOf(
    3,
    channel("m", int(8) + INT + int(9) + INT),
    message(0, `${long(5e9)}${int(1)}${int(1)}00`),
    message(0, long(4.5e9) + int(0)),
  );
  expect([...new LogReader(log)]).toStrictEqual([
    { channel: "m", value: new Map([[1, null]]), time: 0, timestamp: 5_000_000_000n },
    { channel: "m", value: new Map(), time: -0.5, timestamp: 4_500_000_000n },
  ]);
});

describe.each([true, false])("typed structs (short count: %s)", (short) => {
  test.each([
    ["a last field of one letter", typed({ y: INT }, short), text("P") + int(1), { ".type": "P", y: 1 }],
    ["no other field", typed({}, short), text("P"), { ".type": "P" }],
    [
      "nesting",
      struct({ in: typed({ id: INT }, short), id: INT }),
      text("P") + int(1) + int(2),
      { in: { ".type": "P", id: 1 }, id: 2 },
    ],
    [
      "a repeated name",
      struct({ y: INT, in: typed({ y: INT }, short), z: INT }),
      int(0) + text("P") + int(1) + int(2),
      { y: 0, in: { ".type": "P", y: 1 }, z: 2 },
    ],
    ["an array", ARRAY + typed({ value: INT }, short), int(1) + text("P") + int(1), [{ ".type": "P", value: 1 }]],
  ])("read with %s, whatever follows and wherever chunks end", (_, schema, bytes, value) => {
    const log = concat(
      logOf(1, channel("a", schema)),
      logOf(1, channel("a", schema), channel("b", schema), message(1, bytes), channel("c", schema)),
    );
    for (let size = 1; size <= log.length; size++) expect(valuesOf(chunked(log, size))).toStrictEqual([value]);
    expect(new LogReader(log).truncated).toBe(false);
  });
});

test("time follows the clock channels and timestamp fields, and starts again in a joined log", () => {
  const first = logOf(
    1,
    channel("n", INT),
    message(0, int(0)),
    channel("OPMODE_PRE_INIT", LONG),
    message(1, long(2n ** 60n)),
    channel("s", struct({ label: STRING, timestamp: LONG })),
    message(2, text("x") + long(2n ** 60n + 1_500_000_001n)),
    channel("TIMESTAMP", DOUBLE),
    message(3, long(0)),
    channel("other", LONG),
    message(4, long(9)),
  );
  const second = logOf(0, channel("TIMESTAMP", LONG), message(0, long(1e9)), message(0, long(3e9)));
  expect([...new LogReader(concat(first, second))].map(({ time }) => time)).toEqual([
    0, 0, 1.500000001, 1.500000001, 1.500000001, 0, 2,
  ]);
});

test("a cut at any byte gives every complete message and sets truncated", () => {
  const ends = [...Array(ENTRIES.length + 1).keys()].map((count) => logOf(1, ...ENTRIES.slice(0, count)).length);
  for (let size = 1; size <= LOG.length; size++) {
    const reader = new LogReader(chunked(LOG.subarray(0, size), 5));
    const complete = Math.floor(Math.max(0, ends.filter((end) => end <= size).length - 1) / 2);
    expect([[...reader].map(({ value }) => value), reader.truncated]).toEqual([
      VALUES.slice(0, complete),
      !ends.includes(size),
    ]);
  }
});

test.each([
  [int(9), "unknown kind 9", 0],
  [message(5, ""), "undeclared channel 5", 4],
  [channel("n", INT), "declared twice", 9],
  [channel("m", int(8) + INT + INT), "version 1 log cannot hold", 9],
  [channel("m", int(64)), "unknown tag 64", 13],
  [message(2, `${int(1)}${int(1)}ff`), "not valid UTF-8", 16],
  [message(2, int(0x7fffffff)), "maxMessageBytes", 12],
  [int(0x52520004), "unknown version 4", 0],
  [channel("deep", ARRAY.repeat(2000) + INT), "maxDepth", 4012],
])("damage %# comes after the messages before it, with its offset", (damage, reason, offset) => {
  const { values, error } = drain(new LogReader(concat(LOG, bytesOf(damage))));
  expect(values).toHaveLength(3);
  expect(error.message).toMatch(reason);
  expect([error instanceof DecodeError, error instanceof TruncatedError, error.offset]).toEqual([
    true,
    false,
    LOG.length + offset,
  ]);
});

test.each([
  [new Uint8Array(), "empty"],
  [Buffer.from("time,x\n"), "not a log"],
  [streamOf([1]), "deserializer()"],
  [logOf(9), "unknown version 9"],
])("input %# is refused with the reason", (source, reason) => {
  expectError(() => [...new LogReader(source)], DecodeError, reason);
  expectError(() => new LogReader(source).channels, DecodeError, reason);
});

test("messages() builds instances whether or not either side is typed", () => {
  const fields = { x: DoubleSchema, y: IntSchema };
  const untyped = logOf(1, channel("pose", struct({ x: INT, y: INT })), message(0, int(1) + int(2)));
  for (const Class of [define("P", fields, { typed: true }), define("Any", fields)]) {
    for (const log of [LOG, untyped])
      expect([...new LogReader(log).messages("pose", Class)].map(({ value }) => value)).toStrictEqual([
        make(Class, { x: 1, y: 2 }),
      ]);
  }
  expectError(
    () => [...new LogReader(LOG).messages("pose", define("Q", fields, { typed: true }))],
    DecodeError,
    '"P" is not Q',
  );
});

test("many small messages cannot each claim the most empty values allowed", () => {
  const log = logOf(1, channel("e", ARRAY + struct({})), message(0, int(60_000)).repeat(1000));
  const { values, error } = drain(new LogReader(log));
  expect([values.length, error.message]).toEqual([1, expect.stringContaining("maxEmptyValues")]);
});

test("asking for a missing channel lists the others", () => {
  expectError(
    () => [...new LogReader(LOG).messages("Pose")],
    DecodeError,
    'no channel "Pose". It has "n", "pose", "names".',
  );
});

test("reads an async source once, and closes it on leaving", async () => {
  const reader = new LogReader(Readable.from(Array.from(chunked(LOG.subarray(0, -1), 3), (chunk) => chunk.slice())));
  expectError(() => [...reader], DecodeError, "for await");
  expect((await drainAsync(reader.messages("n", IntSchema))).values).toEqual([{ channel: "n", value: 7, time: 0 }]);
  expect([reader.truncated, reader.channels.length]).toEqual([true, 3]);
  expect((await drainAsync(reader)).error.message).toMatch("only once");

  const endless = new Readable({ read() {} });
  endless.push(LOG);
  for await (const { value } of new LogReader(endless)) if (value === 7) break;
  expect(endless.destroyed).toBe(true);
});

test("a large message in small chunks is not parsed again for each one", () => {
  const log = new LogWriter();
  log.write("many", new Array(100_000).fill("abc"));
  const decode = jest.fn((string) => string);
  const counting = StringSchema.map(decode, (v) => v).array();
  expect([...new LogReader(chunked(log.toBytes(), 100)).messages("many", counting)][0].value).toHaveLength(100_000);
  expect(decode.mock.calls.length).toBeLessThan(400_000);
});
