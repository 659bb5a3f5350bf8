import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { AnySchema, CustomStructSchema, IntSchema, registerSchema, SchemaError } from "fatewire";
import { fileLogReader, FlightRecorder } from "fatewire/node";
import { define, expectError, make, scratchDirectory } from "../../support/helpers";

const entries = (path) => [...fileLogReader(path)].map(({ channel, value }) => [channel, value]);
const own = (path) => entries(path).filter(([channel]) => !channel.startsWith("OPMODE"));
const undated = (path) => own(path).filter(([channel]) => channel !== "TIMESTAMP");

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
  expect(paths.map(undated)).toEqual(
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
  expect(undated(path)).toEqual([
    ["Heading", "12.3 degrees"],
    ["Pose", "{ x: 1 }"],
    ["Load", "100%"],
    ["TELEMETRY_LINES", "ready"],
    ["Loops", "001"],
    ["Loops", "002"],
  ]);
});

test("the static methods are a ready recorder", () => {
  FlightRecorder.configure({ directory: scratchDirectory(), clock: () => 0n });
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

describe("time", () => {
  function timed(work, options?) {
    const clock = { now: 0n };
    using flight = recorder({ clock: () => clock.now, ...options });
    const path = flight.start();
    for (let loop = 0; loop < 3; loop++) {
      clock.now += 20_000_000n;
      work(flight, clock);
    }
    return [...fileLogReader(path)]
      .filter(({ channel }) => !/^OpMode/i.test(channel))
      .map(({ channel, time }) => `${channel} ${time * 1000}`)
      .join();
  }

  test("is stamped once in each loop of a program that does not", () => {
    expect(timed((flight) => ["a", "b"].forEach((name) => flight.write(name, 1)))).toBe(
      [20, 40, 60].map((ms) => `TIMESTAMP ${ms},a ${ms},b ${ms}`).join(),
    );
  });

  test("is left to a program that has its own, and to version 3", () => {
    expect(timed((flight) => (flight.timestamp(), flight.write("a", 1)))).toBe(
      "TIMESTAMP 20,a 20,TIMESTAMP 40,a 40,TIMESTAMP 60,a 60",
    );
    expect(timed((flight, { now }) => flight.write("a", { timestamp: now }))).toBe("a 20,a 40,a 60");
    expect(timed((flight) => flight.write("a", 1), { version: 3 })).toBe("a 20,a 40,a 60");
  });

  test("goes on being stamped after a message with a time of its own", () => {
    const work = (flight, { now }) =>
      now === 20_000_000n ? flight.write("own", { timestamp: now }) : flight.write("a", 1);
    expect(timed(work)).toBe("own 20,TIMESTAMP 40,a 40,TIMESTAMP 60,a 60");
  });

  test("does not get in the way of a program's own TIMESTAMP of another type", () => {
    expect(timed((flight) => (flight.write("a", 1), flight.write("TIMESTAMP", 0.5)))).toMatch("a 60,TIMESTAMP (2) 60");
  });
});

test("init and start make one log with an init phase", () => {
  using flight = recorder({ clock: () => 1n });
  const path = flight.init("Auto");
  flight.write("ready", true);
  expect(flight.start()).toBe(path);
  expect(entries(path).map(([channel]) => channel)).toEqual(["OPMODE_PRE_INIT", "ready", "OPMODE_PRE_START"]);
  expect(flight.start()).not.toBe(path);
});

test("with onError no call throws, and a fault that repeats is reported once", () => {
  const faults = [];
  const flight = recorder({ onError: ({ message }) => faults.push(message) });
  const [path, channel] = [flight.start(), flight.createChannel("n", IntSchema)];
  flight.createChannel("any", AnySchema).downsample(-1).put(1);
  flight.telemetry.addData("bad", () => JSON.parse("!")).addData("good", () => 1);
  const loop = (n) => {
    channel.put(n + 0.5);
    flight.telemetry.addData("format", "%d", "text").update();
    flight.write("m", n);
  };
  [1, 2].forEach(loop);
  const full = jest.spyOn(fs, "writeSync").mockImplementation(() => {
    throw new Error("ENOSPC");
  });
  [3, 4].forEach(loop);
  flight.stop();
  expect(flight.start()).toBe("");
  full.mockRestore();
  expect(faults).toEqual(
    ["in advance", "A period", "32-bit", "takes a number", "JSON", "ENOSPC", "ENOSPC"].map((text) =>
      expect.stringContaining(text),
    ),
  );
  expect(undated(path)).toEqual([
    ["good", "1"],
    ["m", 1],
    ["good", "1"],
    ["m", 2],
  ]);
});

test("runs keep their order when the clock jumps back, also across restarts", () => {
  const directory = scratchDirectory();
  for (const [run, year] of [2029, 2029, 2026, 2026].entries()) {
    jest.useFakeTimers({ now: Date.UTC(year, 0, 1, 0, run) });
    using flight = recorder({ directory, maxBytes: 3900 });
    flight.start(`run${run}`);
    flight.write("text", "x".repeat(1000));
  }
  expect(fs.readdirSync(directory).sort()).toEqual([
    "2029-01-01_00-01-00.000_run1.fw.log",
    "2029-01-01_00-01-00.001_run2.at_2026-01-01_00-02-00.fw.log",
    "2029-01-01_00-01-00.002_run3.at_2026-01-01_00-03-00.fw.log",
  ]);
});

test("the lines of one update are one message", () => {
  using flight = recorder();
  const path = flight.start();
  flight.telemetry.addLine("a").addData("n", 1).addLine("b").update();
  expect(undated(path)).toEqual([
    ["TELEMETRY_LINES", "a\nb"],
    ["n", "1"],
  ]);
});

test("version 3 has the phases on OpMode/Event too, which a program may also use", () => {
  const flight = recorder({ version: 3 });
  const path = flight.start();
  flight.createChannel("OpMode/Event", String).put("own");
  flight.stop();
  expect(own(path)).toEqual(["PRE_INIT", "PRE_START", "own", "POST_STOP"].map((event) => ["OpMode/Event", event]));
});
