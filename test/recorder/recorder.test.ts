import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { AnySchema, CustomStructSchema, EncodeError, IntSchema, registerSchema, SchemaError } from "fatewire";
import { fileLogReader, FlightRecorder } from "fatewire/node";
import { printf } from "../../src/recorder/printf";
import { define, expectError, make, scratchDirectory } from "../support/helpers";

const entries = (path) => [...fileLogReader(path)].map(({ channel, value }) => [channel, value]);
const own = (path) => entries(path).filter(([channel]) => !channel.startsWith("OPMODE"));

function recorder(options?) {
  let now = 0n;
  return new FlightRecorder({ directory: join(scratchDirectory(), "logs"), clock: () => ++now, ...options });
}

afterEach(() => jest.useRealTimers());

test("a run has its marks, and each message is in the file at once", () => {
  using flight = recorder();
  const path = flight.start("Auto");
  flight.timestamp();
  flight.write("n", 1);
  expect(entries(path)).toEqual([
    ["OPMODE_PRE_INIT", 1n],
    ["OPMODE_PRE_START", 2n],
    ["TIMESTAMP", 3n],
    ["n", 1],
  ]);
  flight.stop();
  expect([entries(path).at(-1), flight.path]).toEqual([["OPMODE_POST_STOP", 4n], undefined]);
});

test("names are dated and safe, and never overwrite", () => {
  jest.useFakeTimers({ now: Date.UTC(2030, 0, 2, 3, 4, 5, 6) });
  using flight = recorder();
  const paths = [flight.start("../Red side"), flight.start("../Red side")];
  expect(paths.map((path) => basename(path))).toEqual([
    "2030-01-02_03-04-05.006__Red_side.fw.log",
    "2030-01-02_03-04-05.006__Red_side.2.fw.log",
  ]);
  expect(fs.readdirSync(dirname(paths[0]))).toHaveLength(2);
});

test("channels work across runs, and writes while stopped are dropped", () => {
  using flight = recorder();
  const channel = flight.createChannel("n", IntSchema);
  const slow = flight.createChannel("slow", IntSchema).downsample(1000);
  const paths = [1, 2].map((n) => {
    channel.put(0.5);
    flight.write("x", Symbol());
    flight.timestamp();
    const path = flight.start();
    for (const each of [channel, slow, slow]) each.put(n);
    flight.write("n", -n);
    flight.stop();
    return path;
  });
  expect(paths.map(own)).toEqual(
    [1, 2].map((n) => [
      ["n", n],
      ["slow", n],
      ["n", -n],
    ]),
  );
  expectError(() => flight.createChannel("n", IntSchema), SchemaError, "already exists");
  expectError(() => flight.createChannel("any", AnySchema), SchemaError, "in advance");
});

test("a channel keeps its schema when an override is registered before a run", () => {
  using flight = recorder();
  const Point = define("Point", { x: IntSchema });
  const channel = flight.createChannel("p", Point);
  registerSchema(Point, new CustomStructSchema("Other", ["y"], [IntSchema], (point) => [point.x]));
  const path = flight.start();
  channel.put(make(Point, { x: 1 }));
  expect(own(path)).toEqual([["p", { x: 1 }]]);
});

test("retention deletes its own oldest logs and nothing else", () => {
  const directory = scratchDirectory();
  const foreign = ["2001_01_01__00_00_00_000__Auto.log", "2001-01-01_00-00-00.000_notes.fw.log", "notes.txt"];
  foreign.forEach((name, i) => fs.writeFileSync(join(directory, name), (i === 0 ? "RR\0\x01" : "text").padEnd(5000)));
  fs.symlinkSync(foreign[0], join(directory, "2001-01-01_00-00-00.000_link.fw.log"));
  const before = fs.readdirSync(directory);
  jest.useFakeTimers();
  using flight = recorder({ directory, maxBytes: 2500 });
  const run = (size) => {
    jest.advanceTimersByTime(1000);
    const path = flight.start();
    flight.write("text", "x".repeat(size));
    flight.stop();
    return basename(path);
  };
  const names = [1000, 1000, 1000, 1000].map(run);
  expect(fs.readdirSync(directory).sort()).toEqual([...before, ...names.slice(2)].sort());
  const tooLarge = run(9000);
  expect(fs.readdirSync(directory).sort()).toEqual([...before, tooLarge].sort());
});

test("telemetry waits for update, and keeps its functions", () => {
  using flight = recorder();
  const path = flight.start();
  let loops = 0;
  flight.telemetry
    .addData("Heading", "%.1f degrees", 12.34)
    .addData("Pose", { x: 1 })
    .addData("Load", "100%")
    .addLine("ready");
  flight.telemetry.addData("Loops", "%03d", () => ++loops);
  expect([own(path), loops]).toEqual([[], 0]);
  flight.telemetry.update();
  flight.telemetry.update();
  flight.telemetry.clear();
  flight.telemetry.update();
  expect(own(path)).toEqual([
    ["Heading", "12.3 degrees"],
    ["Pose", "{ x: 1 }"],
    ["Load", "100%"],
    ["TELEMETRY_LINES", "ready"],
    ["Loops", "001"],
    ["Loops", "002"],
  ]);
});

test("the static methods are a ready recorder", () => {
  FlightRecorder.configure({ directory: scratchDirectory() });
  const channel = FlightRecorder.createChannel("n", IntSchema);
  const path = FlightRecorder.start("Default");
  channel.put(1);
  FlightRecorder.write("b", true);
  FlightRecorder.telemetry.addData("t", 1).update();
  FlightRecorder.timestamp();
  FlightRecorder.stop();
  expect(own(path)).toEqual([
    ["n", 1],
    ["b", true],
    ["t", "1"],
    ["TIMESTAMP", expect.any(BigInt)],
  ]);
});

test.each([
  ["%5.2f|%-6d|%+d|%05d", [3.14159, 42, 7, -42], " 3.14|42    |+7|-0042"],
  ["%,d %x %#X %o", [1234567n, 255, 255, 8], "1,234,567 ff 0XFF 10"],
  ["%e %.2g %g", [12345.678, 0.00001234, 1.5], "1.234568e+04 1.2e-05 1.50000"],
  ["%s %.2S %b %c %%%n", ["a", "bcd", null, 65], "a BC false A %\n"],
  ["%2$s %1$s %f", [NaN, "b"], "b NaN NaN"],
])("printf %j", (format, values, expected) => {
  expect(printf(format, values)).toBe(expected);
});

test.each([
  ["%d %d", "has no value"],
  ["%q", "not a conversion"],
  ["%s %1$f", "takes a number"],
])("printf refuses %j", (format, reason) => {
  expectError(() => printf(format, [format === "%d %d" ? 1 : "s"]), EncodeError, reason);
});
