import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { DoubleSchema, serializer, struct } from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { logHandler } from "fatewire/node";
import { LogIndexes } from "../../../src/tools/viewer/index/log-indexes";
import { openLogFile } from "../../../src/tools/viewer/index/log-files";
import { scratchDirectory } from "../../support/helpers";

jest.setTimeout(120_000);

const directory = scratchDirectory();
const server = http.createServer(logHandler(directory));
beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
afterAll(() => void server.close());

function json(path) {
  return new Promise((resolve, reject) => {
    const options = { host: "127.0.0.1", port: server.address().port, path: `/fate/logs/${path}`, agent: false };
    const parse = async (response) => JSON.parse(Buffer.concat(await response.toArray()).toString());
    http.get(options, (response) => resolve(parse(response))).on("error", reject);
  });
}

const pathOf = (name) => join(directory, name);

function save(name, ...parts) {
  fs.writeFileSync(pathOf(name), Buffer.concat(parts));
  fs.utimesSync(pathOf(name), 1e9, 1e9);
}

/** How many bytes the server reads from files meanwhile. */
async function bytesReadBy(work) {
  const handle = await fs.promises.open(__filename);
  const read = jest.spyOn(Object.getPrototypeOf(handle), "read");
  await handle.close();
  await work();
  const bytes = read.mock.calls.reduce((sum, [, , length]) => sum + length, 0);
  read.mockRestore();
  return bytes;
}

/** A loop takes a millisecond and 48 bytes. `Rare` has a message in every thousandth. */
function logOf(loops, { version = 1, poseAt = (loop) => ({ x: loop % 50, y: loop % 7, heading: 0 }) } = {}) {
  let now = 0n;
  const log = new LogWriter(undefined, { version, clock: () => now });
  for (let loop = 0; loop < loops; loop++) {
    now = BigInt(loop * 1e6);
    if (version < 3) log.write("TIMESTAMP", now);
    log.write("Pose", poseAt(loop));
    if (loop % 1000 === 500) log.write("Rare", loop);
  }
  return log.toBytes();
}

describe("a large log", () => {
  const odd = { 70_001: { x: 25_000 }, 70_003: { y: -99 }, 123_457: { y: NaN } };
  beforeAll(async () => {
    save("large.log", logOf(200_000, { poseAt: (loop) => ({ x: loop % 50, y: 1, heading: 0, ...odd[loop] }) }));
    await json("large.log/summary");
  });

  test.each([
    "traces?channel=Pose&field=x&field=y",
    "traces?channel=Pose&field=x&from=100&to=101",
    "poses?channel=Pose",
    "samples?channel=Pose&field=x&at=100",
    "samples?channel=Rare&field=value&at=100",
    "rows?channel=Pose&first=150000",
    "rows?channel=Rare&first=100",
    "next-non-finite?channel=Pose&at=0",
  ])("answers %s from under a hundredth of the file", async (query) => {
    expect(await bytesReadBy(() => json(`large.log/${query}`))).toBeLessThan(96_000);
  });

  test("keeps single spikes and a single NaN in their places, and a single pose that is far off", async () => {
    const [x, y] = await json("large.log/traces?channel=Pose&field=x&field=y");
    const placeOf = ({ places, values }, value) => places[values.indexOf(value)];
    expect([placeOf(x, 25_000), placeOf(y, -99), placeOf(y, "NaN")]).toEqual([70.001, 70.003, 123.457]);
    expect([x.places[0], x.places.at(-1)]).toEqual([0, 199.999]);
    expect(await json("large.log/poses?channel=Pose")).toContainEqual([70.001, 25_000, 1, 0]);
  });

  test("says which samples are left out, and gives a replay more of them", async () => {
    const ask = (more) => json(`large.log/samples?channel=Pose&field=x&at=100${more}`);
    const [narrow, wide] = [await ask(""), await ask("&wide")];
    for (const { samples, before, after } of [narrow, wide]) {
      const rows = Array.from({ length: after[1] - before[1] - 1 }, (_, index) => before[1] + 1 + index);
      expect(samples).toEqual(rows.map((row) => [row / 1000, row, row % 50]));
      expect(rows).toContain(100_000);
    }
    expect(wide.samples.length).toBeGreaterThan(2 * narrow.samples.length);
  });

  test("stays indexed while a few other logs are opened, but not for ever", async () => {
    const bytesAfter = async (others) => {
      for (let other = 0; other < others; other++) {
        save(`${other}.log`, logOf(1));
        await json(`${other}.log/summary`);
      }
      return bytesReadBy(() => json("large.log/summary"));
    };
    expect(await bytesAfter(15)).toBe(0);
    expect(await bytesAfter(16)).toBeGreaterThan(9e6);
  });

  test("says how far it has been read, without waiting for the rest", async () => {
    fs.copyFileSync(pathOf("large.log"), pathOf("unopened.log"));
    const { size } = fs.statSync(pathOf("unopened.log"));
    expect(await json("unopened.log/progress")).toEqual({ read: 0, size });
    await json("unopened.log/summary");
    expect(await json("unopened.log/progress")).toEqual({ read: size, size });
  });
});

test.each([1, 3])("every page of joined logs of version %i has the rows that one pass finds", async (version) => {
  const other = new LogWriter();
  other.write("Other", "first, so that the channels get other numbers");
  other.write("Pose", { heading: 3, x: 1, y: 2 });
  const part = logOf(700, { version });
  save(`joined ${version}.log`, part, other.toBytes(), part, part);
  const poses = [...new LogReader(part).messages("Pose")];
  const rowsFrom = (start) => poses.map(({ time, value }) => [(start + time).toFixed(6), ...Object.values(value)]);
  const rows = [];
  for (let first = 0; first < 2101; first += 50)
    rows.push(...(await json(`joined%20${version}.log/rows?channel=Pose&first=${first}`)).rows);
  expect(rows.map(({ at, cells }) => [at.toFixed(6), ...cells.map(Number)])).toEqual([
    ...rowsFrom(0),
    ["0.699000", 3, 1, 2],
    ...rowsFrom(0.699),
    ...rowsFrom(1.398),
  ]);
});

test.each([{}, { checksum: true }, { references: true }])(
  "joined streams with %j are read from the middle, also as they grow",
  async (options) => {
    const [Early, Late] = [struct({ n: DoubleSchema }), struct({ late: DoubleSchema })];
    const streamFrom = (start) => {
      const out = serializer(undefined, options);
      for (let n = start; n < start + 2000; n++) {
        out.write({ n }, Early);
        if (n >= start + 1000) out.write({ late: n }, Late);
      }
      return out.toBytes();
    };
    const whole = Buffer.concat([streamFrom(0), streamFrom(2000)]);
    const name = `${Object.keys(options)}-stream.fate`;
    for (const share of [0.1, 0.3, 0.55, 0.9, 1]) {
      save(name, whole.subarray(0, Math.floor(share * whole.length)));
      await json(`${name}/summary`);
    }
    const { channels, format, count } = await json(`${name}/summary`);
    const firstRow = async (channel, first) =>
      (await json(`${name}/rows?channel=${encodeURIComponent(channels[channel].name)}&first=${first}`)).rows[0];
    expect([format, count]).toEqual(["Object stream v2, 2 joined", 6000]);
    expect([await firstRow(0, 900), await firstRow(1, 500), await firstRow(0, 2800), await firstRow(1, 1999)]).toEqual([
      { at: 900, cells: ["900"] },
      { at: 2001, cells: ["1500"] },
      { at: 3800, cells: ["2800"] },
      { at: 5999, cells: ["3999"] },
    ]);
  },
);

describe("a log that changes", () => {
  const QUERIES = ["traces?channel=Pose&field=y", "poses?channel=Pose&skipped", "samples?channel=Rare&field=value"];

  async function expectAnswersOfNewFile(name, queries = QUERIES) {
    const answersOf = async (file) => [
      { ...(await json(`${file}/summary`)), revision: "" },
      ...(await Promise.all(queries.map((query) => json(`${file}/${query}`)))),
    ];
    const copy = `copy-${fs.readdirSync(directory).length}.log`;
    save(copy, fs.readFileSync(pathOf(name)));
    expect(await answersOf(name)).toEqual(await answersOf(copy));
  }

  test("is summarised like a new file, wherever it has paused", async () => {
    const whole = Buffer.concat([logOf(3), logOf(2, { version: 3 })]);
    for (let size = 4; size <= whole.length; size += 3) {
      save("bytewise.log", whole.subarray(0, size));
      await expectAnswersOfNewFile("bytewise.log", []);
    }
  });

  test("is read only where it has grown, also when its segments must be joined", async () => {
    const whole = logOf(180_000, { poseAt: (loop) => ({ x: 0, y: loop % 997 ? loop % 61 : NaN, heading: 0 }) });
    save("growing.log", whole.subarray(0, 8_300_000));
    await json("growing.log/summary");
    save("growing.log", whole);
    expect(await bytesReadBy(() => json("growing.log/summary"))).toBeLessThan(500_000);
    await expectAnswersOfNewFile("growing.log");
  });

  test("is read anew if it was overwritten, or if its last message runs into zeros after all", async () => {
    save("other.log", logOf(2000));
    await json("other.log/summary");
    save("other.log", logOf(3000, { poseAt: (loop) => ({ x: 1, y: -loop, heading: 0 }) }));
    await expectAnswersOfNewFile("other.log");
    save("other.log", fs.readFileSync(pathOf("other.log")), Buffer.alloc(99));
    await expectAnswersOfNewFile("other.log");
  });
});

test("a plot from outlines shows where a field is absent, and finds it inside an array that is too long for columns", async () => {
  const log = new LogWriter();
  for (let row = 0; row < 50_000; row++) {
    log.write("TIMESTAMP", BigInt(row * 1e6));
    log.write("Short", row < 25_000 ? [true, true] : [true]);
    log.write("Long", row === 30_001 ? Array(65).fill(9) : [1]);
  }
  save("arrays.log", log.toBytes());
  const [short] = await json("arrays.log/traces?channel=Short&field=[1]");
  expect([short.isBoolean, short.places[short.values.indexOf(null)]]).toEqual([true, expect.closeTo(25, 1)]);
  expect(new Set(short.values.slice(short.values.indexOf(null)))).toEqual(new Set([null]));
  const [long] = await json("arrays.log/traces?channel=Long&field=[0]");
  expect(long.places[long.values.indexOf(9)]).toBe(30.001);
});

test("the next NaN is the next in time, though the clock jumps back", async () => {
  const log = new LogWriter();
  const faults = [];
  for (let row = 0; row < 3000; row++) {
    const milliseconds = (row * 37) % 1000;
    log.write("TIMESTAMP", BigInt(milliseconds * 1e6));
    log.write("c", { good: 1, bad: row % 125 < 2 ? Infinity : 0 });
    if (row % 125 < 2) faults.push({ at: milliseconds / 1000, row, fields: ["bad"] });
  }
  save("faults.log", log.toBytes());
  const found = [];
  for (let next = { at: -1, row: 0 }; next; found.push(next))
    next = await json(`faults.log/next-non-finite?channel=c&at=${next.at}&row=${next.row}`);
  expect(found).toEqual([...faults.sort((a, b) => a.at - b.at), null]);
});

test("the index of a log with wide messages stays within its memory", async () => {
  const log = new LogWriter();
  const wide = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [`f${index}`, true]));
  for (let row = 0; row < 1200; row++) log.write("Wide", wide);
  save("wide.log", log.toBytes());
  const file = await openLogFile(directory, "wide.log");
  const { index } = await new LogIndexes({}).of(file, new AbortController().signal);
  await file.handle.close();
  const { segments } = index.channels.get("Wide");
  expect(segments.reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThanOrEqual(32e6);
  expect((await json("wide.log/rows?channel=Wide&first=1199")).rows.map(({ at }) => at)).toEqual([1199]);
});

describe("the warning about an unread tail", () => {
  const log = new LogWriter();
  for (let row = 0; row < 10_000; row++) log.write("State", `step ${String(row).padStart(4)}`);
  const whole = Buffer.from(log.toBytes());
  const REPAIR = '"fatewire repair" copies all that can be read to a new file.';

  /** Flips bits in one of the four bytes of a string's length. */
  function flipped(byte, bits) {
    const bytes = Buffer.from(whole);
    bytes[bytes.indexOf("step 1000") - 4 + byte] ^= bits;
    return bytes;
  }
  const PAST_THE_END = `The last 189.0 kB of 210.0 kB cannot be shown. The entry at byte 21021 reaches past the end of the file: a length in it is damaged, or it is a large one that was cut. ${REPAIR}`;
  const cut = (amount) =>
    `The file ends inside an entry, as after a power cut. The last ${amount} cannot be shown. ${REPAIR}`;

  test.each([
    ["a length past the end", flipped(1, 0x10), PAST_THE_END],
    ["a length past the end and a limit", flipped(0, 0x40), PAST_THE_END],
    ["a wrong length", flipped(3, 1), expect.stringMatching(/^The file is damaged\. The last 189\.0 kB of .*repair/)],
    ["a cut", whole.subarray(0, -3), cut("18 B of 210.0 kB")],
    ["zeros", Buffer.concat([whole, Buffer.alloc(4000)]), cut("4.0 kB of 214.0 kB")],
    [
      "a line break",
      Buffer.concat([whole, Buffer.from("\r\n")]),
      expect.stringMatching(/^The file goes on after its last entry\. It ends in a line break.*Every message is shown/),
    ],
    [
      "a line break after a stream",
      Buffer.concat([serializer().write(1).toBytes(), Buffer.from("\n")]),
      expect.stringMatching(/line break/),
    ],
  ])("names %s", async (name, bytes, warning) => {
    save(name, bytes);
    expect((await json(`${encodeURIComponent(name)}/summary`)).warning).toEqual(warning);
  });

  test("does not wait for a damaged log to stop growing", async () => {
    fs.writeFileSync(pathOf("live.log"), flipped(1, 0x10));
    expect((await json("live.log/summary")).warning).toBe(PAST_THE_END);
  });
});
