import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { LogWriter } from "fatewire/log";
import { logHandler } from "fatewire/node";
import { make, Pose2d, scratchDirectory, streamOf } from "../../support/helpers";

const outside = scratchDirectory();
const directory = join(outside, "logs");
const ODD = `<img src=x onerror=alert(1)> "é'\r\n.log`;
const server = http.createServer(logHandler(directory, { allowedHosts: ["robot.test"] }));

function get(path, options = {}) {
  return new Promise((resolve, reject) => {
    const request = http.request(
      { host: "127.0.0.1", port: server.address().port, path, agent: false, ...options },
      async (response) => {
        const body = Buffer.concat(await response.toArray());
        resolve({ status: response.statusCode, headers: response.headers, body, text: body.toString() });
      },
    );
    request.on("error", reject).end();
  });
}
const json = async (path) => JSON.parse((await get(`/fate/logs/${path}`)).text);

beforeAll(async () => {
  const log = new LogWriter();
  for (let i = 0; i < 20_000; i++) {
    log.write("TIMESTAMP", BigInt(i * 1e6));
    log.write("pose", make(Pose2d, { x: i === 12_345 ? 999 : 1, y: i === 7 ? NaN : i }));
  }
  const files = {
    "run.log": log.toBytes(),
    [ODD]: log.toBytes().subarray(0, 99),
    "data.fate": streamOf([{ n: 5 }]),
    "text.log": "text",
    "key.txt": "RRSA key",
    "newer.fate": log.toBytes().subarray(0, 4),
  };
  fs.mkdirSync(join(directory, "folder.log"), { recursive: true });
  Object.entries(files).forEach(([name, content], age) => {
    fs.writeFileSync(join(directory, name), content);
    fs.utimesSync(join(directory, name), 9000 - age, 9000 - age);
  });
  fs.writeFileSync(join(outside, "secret.log"), log.toBytes());
  fs.symlinkSync(join(outside, "secret.log"), join(directory, "link.log"));
  await once(server.listen(0, "127.0.0.1"), "listening");
});
afterAll(() => void server.close());

test("lists the logs newest first, with sizes and their names as text", async () => {
  const { text, headers } = await get("/fate/logs");
  expect(
    [...text.matchAll(/href="\/fate\/logs\/([^"/]*)\/download"/g)].map(([, name]) =>
      decodeURIComponent(name.replace("&#39;", "'")),
    ),
  ).toEqual(["run.log", ODD, "data.fate", "newer.fate"]);
  expect(text).toContain("1.2 MB");
  expect(text + (await get(`/fate/logs/${encodeURIComponent(ODD)}`)).text).not.toContain("<img");
  expect(headers["content-security-policy"]).toContain("default-src 'none'");
});

test("a download has the file's bytes, and its name cannot break the header", async () => {
  const { body, headers } = await get(`/fate/logs/${encodeURIComponent(ODD)}/download`);
  expect(body.equals(fs.readFileSync(join(directory, ODD)))).toBe(true);
  expect(headers["content-disposition"]).toMatch(/^attachment; filename="[\w. -]+"; filename\*=UTF-8''[\w.%-]+$/);
});

test.each([
  "../secret.log",
  "..%2Fsecret.log",
  "%2e%2e%2fsecret.log",
  "..%5Csecret.log",
  "run.log%00",
  "link.log",
  "text.log",
  "key.txt",
  "folder.log",
  "%E0%A4",
])("does not serve %s", async (name) => {
  for (const action of ["", "/download", "/summary"])
    expect((await get(`/fate/logs/${name}${action}`)).status).toBe(name === "%E0%A4" ? 400 : 404);
});

test("checks the Host header and the method", async () => {
  const hosts = ["localhost:1", "[::1]:1", "robot.test", "rebound.test", "127.0.0.1.rebound.test"];
  const statuses = await Promise.all(
    hosts.map(async (host) => (await get("/fate/logs", { headers: { host } })).status),
  );
  expect(statuses).toEqual([200, 200, 200, 403, 403]);
  expect((await get("/fate/logs/run.log", { method: "DELETE" })).status).toBe(405);
  expect((await get("/fate/assets/../../package.json")).status).toBe(404);
});

test("summarises logs and streams", async () => {
  const { channels, ...summary } = await json("run.log/summary");
  expect(summary).toEqual({
    format: "Robot log v1",
    size: "1.2 MB",
    count: 40_000,
    axis: "seconds",
    from: 0,
    to: 19.999,
    start: 0,
    revision: expect.any(String),
    isGrowing: false,
  });
  expect(channels[1]).toMatchObject({ name: "pose", count: 20_000, isPose: true });
  expect((await json(`${encodeURIComponent(ODD)}/summary`)).warning).toMatch("ends inside an entry");
  expect(await json("data.fate/lines?channel=any&field=n")).toEqual([[[0], [5]]]);
});

test("thins lines and paths without losing spikes or ends", async () => {
  const [[places, values]] = await json("run.log/lines?channel=pose&field=x");
  expect(places.length).toBeLessThan(3100);
  expect(places[values.indexOf(999)]).toBe(12.345);
  expect(await json("run.log/lines?channel=pose&field=y&from=0.006&to=0.008")).toEqual([
    [
      [0.005, 0.006, 0.008, 0.009],
      [5, 6, 8, 9],
    ],
  ]);
  const path = await json("run.log/poses?channel=pose");
  expect([path.length <= 6001, path[0], path.at(-1)]).toEqual([true, [0, 1, 0, 0], [19.999, 1, 19_999, 0]]);
});

test("pages through rows, and refuses bad queries", async () => {
  expect(await json("run.log/rows?channel=pose&first=19999")).toEqual({
    columns: ['[".type"]', "heading", "x", "y"],
    rows: [{ at: 19.999, cells: ["Pose2d", "0", "1", "19999"] }],
  });
  const queries = ["rows?channel=none", "lines?channel=pose&field=none", "lines?channel=pose&from=x"];
  expect(await Promise.all(queries.map(async (query) => (await get(`/fate/logs/run.log/${query}`)).status))).toEqual([
    404, 404, 400,
  ]);
});

test("leaves other addresses to the next middleware", () => {
  const next = jest.fn();
  logHandler(directory)({ url: "/status" }, {}, next);
  expect(next).toHaveBeenCalledTimes(1);
});

test("finds nested poses and arrays of them, in all three spellings", async () => {
  const log = new LogWriter();
  const metric = { translation: { x: 0.254, y: 0 }, rotation: { value: 1 } };
  log.write("robot", {
    goal: { position: { x: 3, y: 4 }, heading: { real: 0, imag: 1 } },
    plan: [metric, metric],
    on: { at: make(Pose2d, { x: 5 }) },
  });
  fs.writeFileSync(join(directory, "poses.log"), log.toBytes());
  const [{ poses }] = (await json("poses.log/summary")).channels;
  expect(
    await Promise.all(
      poses.map(async ({ label }) => [label, await json(`poses.log/poses?channel=robot&field=${label}`)]),
    ),
  ).toEqual([
    ["goal", [[0, 3, 4, Math.PI / 2]]],
    ["on.at", [[0, 5, 0, 0]]],
    ["plan", Array(2).fill([0, expect.closeTo(10), 0, 1])],
  ]);
});

test("equal requests share one pass over the file, and HEAD makes none", async () => {
  fs.copyFileSync(join(directory, "run.log"), join(directory, "busy.log"));
  const handle = await fs.promises.open(join(directory, "busy.log"));
  const read = jest.spyOn(Object.getPrototypeOf(handle), "read");
  await handle.close();
  const heads = await Promise.all(
    ["download", "summary"].map((action) => get(`/fate/logs/busy.log/${action}`, { method: "HEAD" })),
  );
  expect([heads.map(({ status }) => status), read.mock.calls.length]).toEqual([[200, 200], 0]);
  await Promise.all(Array.from({ length: 20 }, () => json("busy.log/lines?channel=pose&field=x")));
  // The index and the query each read the file once.
  const bytes = read.mock.calls.reduce((sum, [, , length]) => sum + length, 0);
  expect(Math.floor(bytes / fs.statSync(join(directory, "busy.log")).size)).toBe(2);
  read.mockRestore();
});

/** Writes a log with one channel, `c`, from pairs of milliseconds and a value. */
function writeChannel(name, messages) {
  const log = new LogWriter();
  for (const [milliseconds, value] of messages) {
    log.write("TIMESTAMP", BigInt(milliseconds * 1e6));
    log.write("c", value);
  }
  fs.writeFileSync(join(directory, name), log.toBytes());
}

test("a trace keeps a single NaN, and the value that holds after a burst", async () => {
  const [{ places, values }] = await json("run.log/traces?channel=pose&field=y");
  expect([places.length < 4600, places[values.indexOf("NaN")]]).toEqual([true, 0.007]);
  writeChannel(
    "burst.log",
    [0, 1, 2, 60_000].map((at) => [at, at === 1]),
  );
  expect(await json("burst.log/traces?channel=c&field=value")).toEqual([
    { label: "value", isBoolean: true, places: [0, 0.001, 0.002, 60], values: [0, 1, 0, 0] },
  ]);
});

test("samples are exact, also where JSON has no such number", async () => {
  writeChannel("exact.log", [
    [0, { n: 0.1 + 0.2, long: 2n ** 53n + 1n, on: false }],
    [5, { n: -Infinity, long: -1n, on: true }],
  ]);
  expect(await json("exact.log/samples?channel=c&field=n&field=long&field=on&at=0")).toEqual({
    samples: [
      [0, 0, 0.30000000000000004, "9007199254740993", false],
      [0.005, 1, "-Infinity", "-1", true],
    ],
    before: null,
    after: null,
  });
  expect((await json("run.log/samples?channel=pose&pose=&at=0")).samples[7]).toEqual([0.007, 7, 1, "NaN", 0]);
});

test("samples leave no message out around their centre, though times repeat and come in any order", async () => {
  const times = Array.from({ length: 40_000 }, (_, row) => (row * 7919) % 30_000);
  writeChannel(
    "shuffled.log",
    times.map((at, row) => [at, row]),
  );
  const ordered = times.map((at, row) => [at / 1000, row, row]).sort(([a], [b]) => a - b);
  const centre = ordered.findIndex(([at]) => at > 15);
  expect(await json("shuffled.log/samples?channel=c&field=value&at=15")).toEqual({
    samples: ordered.slice(centre - 2000, centre + 2000),
    before: ordered[centre - 2001].slice(0, 2),
    after: ordered[centre + 2000].slice(0, 2),
  });
});

test("samples reach any of a great many messages at one time", async () => {
  writeChannel(
    "tied.log",
    Array.from({ length: 20_000 }, (_, row) => [Math.sign(row), row]),
  );
  const { before, after } = await json("tied.log/samples?channel=c&field=value&at=0.001&row=5000");
  expect([before, after]).toEqual([
    [0.001, 3000],
    [0.001, 7001],
  ]);
});

test("a log that ends with the robot's stop is not growing, however new it is", async () => {
  const log = new LogWriter();
  log.write("OPMODE_POST_STOP", 1n);
  fs.writeFileSync(join(directory, "stopped.log"), log.toBytes());
  expect((await json("stopped.log/summary")).isGrowing).toBe(false);
});

test("the summary finds NaN and infinities, also where no column reaches", async () => {
  expect((await json("run.log/summary")).channels.map(({ nonFinite }) => nonFinite)).toEqual([
    undefined,
    { count: 1, first: 0.007, row: 7, fields: ["y"] },
  ]);
  writeChannel(
    "deep.log",
    [1, Infinity, NaN].map((last, at) => [at, [...Array(99).fill(0), last]]),
  );
  expect((await json("deep.log/summary")).channels[1].nonFinite).toEqual({
    count: 2,
    first: 0.001,
    row: 1,
    fields: [],
  });
});

test("a path counts the poses that it has skipped, if asked to", async () => {
  const path = await json("run.log/poses?channel=pose&skipped");
  expect([path[0], path.at(-1)]).toEqual([
    [0, 1, 0, 0, 0],
    [19.999, 1, 19_999, 0, 1],
  ]);
});

test("rows say where they cut columns and text", async () => {
  const wide = Object.fromEntries(Array.from({ length: 1100 }, (_, index) => [`f${index}`, index]));
  writeChannel("wide.log", [[0, { a: `${"x".repeat(1999)}😀tail`, ...wide }]]);
  const { columns, rows, hasMoreColumns } = await json("wide.log/rows?channel=c");
  expect([columns.length, hasMoreColumns]).toEqual([1024, true]);
  expect(rows[0].cells[0]).toBe(`${"x".repeat(1999)}… (6 more characters)`);
  expect((await json("wide.log/summary")).channels[1].hasMoreFields).toBe(true);
});

test("a file that ends inside an entry is called cut only once it has stopped growing", async () => {
  const path = join(directory, "growing.log");
  fs.copyFileSync(join(directory, ODD), path);
  const now = jest.spyOn(Date, "now").mockReturnValue(fs.statSync(path).mtimeMs + 1000);
  const growing = await json("growing.log/summary");
  now.mockReturnValue(fs.statSync(path).mtimeMs + 11_000);
  const stopped = await json("growing.log/summary");
  now.mockRestore();
  expect([growing.isGrowing, growing.warning, stopped.isGrowing]).toEqual([true, undefined, false]);
  expect(stopped.warning).toMatch("power cut");
});

test("the times of joined logs are exact", async () => {
  writeChannel("one.log", [
    [0, 1],
    [100, 2],
  ]);
  const bytes = fs.readFileSync(join(directory, "one.log"));
  fs.writeFileSync(join(directory, "joined.log"), Buffer.concat([bytes, bytes, bytes]));
  expect((await json("joined.log/summary")).to).toBe(0.3);
});

test("the list gives its times a zone, and a missing log's page leads back to it", async () => {
  expect((await get("/fate/logs")).text).toMatch(/<time>19(69|70)-\d\d-\d\d \d\d:\d\d UTC([+-]\d\d:\d\d)?</);
  const { status, text } = await get("/fate/logs/deleted.log", { headers: { accept: "text/html" } });
  expect([status, text.includes('href="/fate/logs"')]).toEqual([404, true]);
});
