import * as f from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { define, expectError, hex, int, make, Pose2d, text } from "../../support/helpers";
import { ARRAY, BOOLEAN, channel, DOUBLE, INT, LONG, logOf, long, message, STRING, struct } from "../../support/logs";

const { EncodeError, IntSchema, SchemaError, StringSchema } = f;
const read = (log, ...selection) => [...new LogReader(log.toBytes()).messages(...selection)].map(({ value }) => value);
const channelsOf = (log) => new LogReader(log.toBytes()).channels.map(({ name }) => name);

test("writes version 1 by default, counting .type", () => {
  const log = new LogWriter();
  log.createChannel("p", Pose2d).put(new Pose2d());
  const schema = struct({ ".type": STRING, heading: DOUBLE, x: DOUBLE, y: DOUBLE });
  expect(hex(log.toBytes())).toBe(hex(logOf(1, channel("p", schema), message(0, text("Pose2d") + long(0).repeat(3)))));
  expectError(() => new LogWriter(undefined, { version: 0 }), SchemaError, "version 1, 2 or 3");
});

test("stamps version 3 messages with the clock, or with the given time", () => {
  const log = new LogWriter(undefined, { version: 3, clock: () => 5n });
  log.write("b", true);
  log.write("b", false, 9n);
  expect(hex(log.toBytes())).toBe(
    hex(logOf(3, channel("b", BOOLEAN), message(0, `${long(5)}01`), message(0, `${long(9)}00`))),
  );
  expectError(() => new LogWriter().write("b", true, 9n), EncodeError, "no timestamps");
});

test.each(
  [
    [1, DOUBLE],
    [1n, LONG],
    ["s", STRING],
    [[[], [true]], ARRAY + ARRAY + BOOLEAN],
    [{ b: 1, a: [{ s: "" }] }, struct({ a: ARRAY + struct({ s: STRING }), b: DOUBLE })],
    [{ $: 1, ".type": "T" }, struct({ ".type": STRING, $: DOUBLE })],
    [new Date(0), LONG],
    [Int16Array.of(1), ARRAY + INT],
    [new Set(["s"]), ARRAY + STRING],
    [new Map([["k", 1]]), ARRAY + struct({ key: STRING, value: DOUBLE })],
  ].map((row, index) => [index, ...row]),
)("infers the schema of value %d", (_, value, schema) => {
  const log = new LogWriter();
  log.write("c", value);
  expect(hex(new LogReader(log.toBytes()).channels[0].schema.schema)).toBe(schema);
});

test.each(
  [
    [1, f.FloatSchema, 0.5, DOUBLE, 0.5],
    [1, f.ShortSchema, -3, INT, -3],
    [1, f.UnsignedLongSchema, 2n ** 63n, STRING, "9223372036854775808"],
    [1, f.DateSchema, new Date(7), LONG, 7n],
    [1, f.UuidSchema, "00000000-0000-0000-0000-00000000000a", STRING, "00000000-0000-0000-0000-00000000000a"],
    [1, f.pair(IntSchema, f.VarStringSchema), [1, "s"], struct({ 0: INT, 1: STRING }), { 0: 1, 1: "s" }],
    [1, IntSchema.nullable(), null, ARRAY + INT, []],
    [2, IntSchema.optional(), undefined, int(9) + INT, null],
    [2, f.recordOf(IntSchema), { k: 1 }, int(8) + STRING + INT, new Map([["k", 1]])],
    [
      2,
      f.union(IntSchema, StringSchema),
      "s",
      struct({ int: int(9) + INT, string: int(9) + STRING }),
      { int: null, string: "s" },
    ],
  ].map((row, index) => [index, ...row]),
)("lowers kind %d, and raises it again", (_, version, type, value, schema, plain) => {
  const log = new LogWriter(undefined, { version });
  log.createChannel("c", type).put(value);
  expect(hex(new LogReader(log.toBytes()).channels[0].schema.schema)).toBe(schema);
  expect([read(log, "c"), read(log, "c", type)]).toStrictEqual([[plain], [value]]);
});

test("what does not fit writes nothing", () => {
  const log = new LogWriter();
  log.write("o", { a: 1 });
  const before = hex(log.toBytes());
  const cyclic = {};
  cyclic.self = cyclic;
  expectError(() => log.write("o", { a: "s" }), EncodeError, "Cannot encode o.a: expected a number");
  expectError(() => log.write("o", { a: 1, b: 2 }), EncodeError, '"b" was not in the channel\'s first value');
  expectError(() => log.write("new", [1, "s"]), EncodeError, "new[1]");
  expectError(() => log.write("new", { list: [] }), EncodeError, "new.list[]: an empty collection");
  expectError(() => log.write("new", null), EncodeError, "createChannel");
  expectError(() => log.write("new", cyclic), EncodeError, "refers back");
  expectError(() => log.createChannel("o", IntSchema), SchemaError, '"o" already exists');
  expect(hex(log.toBytes())).toBe(before);
  log.write("new", 2);
  expect(read(log, "new")).toEqual([2]);
});

test("refuses what the format cannot hold, with the reason", () => {
  const Tree = define("Tree", { kids: f.arrayOf(() => Tree) });
  expectError(() => new LogWriter().createChannel("t", Tree), SchemaError, "t.kids[]: Tree is recursive");
  expectError(
    () => new LogWriter().createChannel("a", f.struct({ any: f.AnySchema })),
    SchemaError,
    "a.any: a log declares every type in advance",
  );
});

test.each([
  ["maxTypes", 3],
  ["maxDescriptorBytes", 130],
])("%s bounds the channels alike for writing and reading", (name, limit) => {
  const options = { limits: { [name]: limit } };
  const logWith = (count, given?) => {
    const log = new LogWriter(undefined, given);
    for (let i = 0; i < count; i++) log.write(`${i}`, i);
    return log.toBytes();
  };
  expectError(() => logWith(4, options), EncodeError, `limits.${name}`);
  expectError(() => [...new LogReader(logWith(4), options)], f.DecodeError, `limits.${name}`);
  expect([...new LogReader([logWith(3, options), logWith(3)], options)]).toHaveLength(6);
});

test("downsample keeps at most one message in each period", () => {
  let now = 0n;
  const log = new LogWriter(undefined, { clock: () => now });
  const [millis, nanos] = [
    log.createChannel("ms", IntSchema).downsample(10),
    log.createChannel("ns", IntSchema).downsample(10_000_000n),
  ];
  expect(() => millis.put(0.5)).toThrow(EncodeError);
  for (const ms of [0, 9, 10, 19, 35, 44, 45]) {
    now = BigInt(ms * 1e6);
    for (const each of [millis, nanos]) each.put(ms);
  }
  expect([read(log, "ms"), read(log, "ns")]).toEqual([
    [0, 10, 35, 45],
    [0, 10, 35, 45],
  ]);
});

test("a channel keeps its schema when an override is registered, and both kinds of data open", () => {
  const Point = define("Point", { x: IntSchema, y: IntSchema });
  const point = make(Point, { x: 1, y: 2 });
  const log = new LogWriter();
  const before = log.createChannel("before", Point);
  f.registerSchema(
    Point,
    new f.CustomStructSchema(
      "Point",
      ["x", "y"],
      [IntSchema, IntSchema],
      (p) => [p.x * 10, p.y],
      ([x, y]) => make(Point, { x: x / 10, y }),
    ),
  );
  before.put(point);
  log.write("after", point);
  expect([read(log, "before"), read(log, "after")]).toEqual([[{ x: 1, y: 2 }], [{ ".type": "Point", x: 10, y: 2 }]]);
  expect([read(log, "before", Point), read(log, "after", Point)]).toStrictEqual([[point], [point]]);
});

describe("subclasses", () => {
  test.each([true, false])("with other fields get their own channel and come back in order (typed: %s)", (typed) => {
    const Base = define("Step", { id: IntSchema }, { typed });
    const Turn = define("Turn", { angle: IntSchema }, { Base });
    const steps = [make(Turn, { id: 1, angle: 9 }), make(Base, { id: 2 }), make(Turn, { id: 3, angle: 8 })];
    const log = new LogWriter();
    const path = log.createChannel("Path", Base);
    log.write("Path/Last", steps[0]);
    for (const step of steps) path.put(step);
    expect(channelsOf(log)).toEqual(["Path", "Path/Last", "Path/Turn"]);
    expect(read(log, "Path", Base)).toStrictEqual(steps);
  });

  const Base = define("Move", { id: IntSchema }, { typed: true });
  const [Same, More] = [define("Same", {}, { Base }), define("More", { n: IntSchema }, { Base })];

  test("with the same fields share their base's channel, also inside a message", () => {
    const log = new LogWriter();
    log.createChannel("one", Base).put(make(Same, { id: 1 }));
    const many = log.createChannel("many", f.arrayOf(Base));
    many.put([make(Same, { id: 2 })]);
    expectError(() => many.put([make(More, { id: 1, n: 1 })]), EncodeError, "many[0]: More has other fields than Move");
    expect(channelsOf(log)).toEqual(["one", "many"]);
    expect([read(log, "one", Base), read(log, "many", f.arrayOf(Base))]).toStrictEqual([
      [make(Same, { id: 1 })],
      [[make(Same, { id: 2 })]],
    ]);
  });

  test("that the reader lacks are an error, or its fallback, and never skipped", () => {
    const log = new LogWriter();
    log.createChannel("c", Base).put(make(More, { id: 1, n: 2 }));
    const bytes = Buffer.from(Buffer.from(log.toBytes()).toString("latin1").replaceAll("More", "Gone"), "latin1");
    expectError(() => [...new LogReader(bytes).messages("c", Base)], f.DecodeError, '"Gone" is not Move');
    const Lenient = define("Move", { id: IntSchema }, { fallback: true });
    expect([...new LogReader(bytes).messages("c", Lenient)][0].value).toStrictEqual(make(Lenient, { id: 1 }));
  });
});

test.each([1, 2, 3])("undefined and null stay apart in a type that has both, in version %i", (version) => {
  for (const inner of [f.nullable(f.IntSchema), f.unit(null), f.union(f.IntSchema, f.unit(null))]) {
    const type = f.struct({ values: f.arrayOf(f.optional(inner)), end: Boolean });
    const log = new LogWriter(undefined, { version });
    log.createChannel("c", type).put({ values: [undefined, null], end: true });
    expect([...new LogReader(log.toBytes()).messages("c", type)][0].value.values).toStrictEqual([undefined, null]);
  }
});

test.each([1, 3])("a variant whose value is undefined is read back, in version %i", (version) => {
  const type = f.struct({ choice: f.either(f.IntSchema, f.optional(f.IntSchema)), end: Boolean });
  const log = new LogWriter(undefined, { version });
  log.createChannel("c", type).put({ choice: { right: undefined }, end: true });
  expect([...new LogReader(log.toBytes()).messages("c", type)][0].value.choice).toStrictEqual({ right: undefined });
});
