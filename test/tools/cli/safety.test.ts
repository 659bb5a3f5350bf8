import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import * as f from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { fatewire, newPath, saved } from "../../support/cli";
import { concat, define, make, streamOf } from "../../support/helpers";
import { CLI, node } from "../../support/processes";

const graphOf = (value) => saved(streamOf([value], undefined, { references: true }));

test("cat and csv print each shared object once", () => {
  const item = { n: 1 };
  const value = { a: item, b: item, id: 7, when: new URL("a:b") };
  expect(fatewire(["cat", graphOf(Object.assign(value, { all: [value] }))]).stdout).toBe(
    '{"type":"any","value":{"$id":1,"$value":{"a":{"$id":2,"$value":{"n":1}},"b":{"$ref":2},"id":7,"when":{"$URL":"a:b"},"all":[{"$ref":1}]}}}\n',
  );
  const manyPaths = graphOf(Array.from({ length: 60 }).reduce((inner) => ({ a: inner, b: inner }), {}));
  const long = graphOf(Array.from({ length: 30_000 }).reduce((next) => ({ next }), null));
  for (const command of ["cat", "csv"]) {
    for (const path of [manyPaths, long]) {
      const { status, bytes } = fatewire([command, path]);
      expect([status, bytes.length < 4 * fs.statSync(path).size + 4000]).toEqual([0, true]);
    }
  }
});

test("a limit is raised with --limit, and is never taken for damage", () => {
  const deep = Array.from({ length: 1100 }).reduce((inner) => [inner], 1);
  const [path, out] = [saved(streamOf([1, deep, 2], undefined, { limits: { maxDepth: 2000 } })), newPath()];
  expect(fatewire(["repair", path, out])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--limit maxDepth="),
  });
  expect(fs.existsSync(out)).toBe(false);
  expect(fatewire(["repair", path, out, "--limit", "maxDepth=2000"]).stdout).toMatch("Wrote 3 values");
  expect(fatewire(["cat", path, "--limit", "depth=1"]).stderr).toMatch("no limit");
});

test.each([["cat"], ["csv"], ["repair", "-"]])("%s fails when the disk fills", (command, ...rest) => {
  const path = saved(streamOf(Array.from({ length: 3000 }, (_, i) => ({ i }))));
  const { status, stderr } = spawnSync("bash", [
    "-c",
    'ulimit -f 4; exec "$@" > "$0"',
    newPath(),
    process.execPath,
    CLI,
    command,
    path,
    ...rest,
  ]);
  expect([status, String(stderr)]).toEqual([1, expect.stringContaining("EFBIG")]);
});

test("stored text cannot drive a terminal or start a formula, and headers do not repeat", () => {
  const text = "\x1b\x9b\u202e\u200f";
  const path = saved(
    streamOf([{ [text]: text, index: "x;=2+2" }], f.struct({ [text]: f.unit(text), index: f.StringSchema })),
  );
  const onTerminal = (...args) =>
    node(["--import", "data:text/javascript,process.stdout.isTTY=true", CLI, ...args, path]).stdout;
  for (const output of [onTerminal("cat"), onTerminal("csv"), onTerminal("types"), onTerminal("inspect", "--json")]) {
    expect(output).toMatch("\\u202e");
    expect(output).not.toMatch(/[\x1b\x9b\u202e\u200f]/);
  }
  expect(fatewire(["csv", saved(streamOf([{ index: "x;=2+2" }])), "-c", "any"]).stdout).toBe(
    `index,index (2)\n0,"x;'=2+2"\n`,
  );
});

test("inspect keeps one copy of the types that joined streams repeat", () => {
  const fields = Object.fromEntries(Array.from({ length: 20 }, (_, i) => [`f${i}`, f.IntSchema.optional()]));
  const stream = streamOf(
    Array.from({ length: 400 }, (_, i) => make(define(`C${i}`, fields))),
    undefined,
    { version: 1 },
  );
  const { status, stdout } = node([
    "--max-old-space-size=96",
    CLI,
    "inspect",
    saved(concat(...Array(25).fill(stream))),
  ]);
  expect([status, stdout]).toEqual([0, expect.stringContaining("10,000 values, 400 types")]);
});

test("serve checks the Host header under any spelling of a loopback address", async () => {
  const child = spawn(process.execPath, [CLI, "serve", ".", "--host", "127.1", "--port", "0"]);
  try {
    const [, port] = /:(\d+)\//.exec(await once(child.stdout, "data"));
    const [response] = await once(
      http.get({ host: "127.0.0.1", port, path: "/fate/logs", headers: { host: "rebound.test" } }),
      "response",
    );
    expect(response.resume().statusCode).toBe(403);
  } finally {
    child.kill();
  }
});

test("cat --follow prints what is added, also in pieces", async () => {
  const log = new LogWriter();
  for (const n of [0, 2]) log.write("n", n);
  const bytes = log.toBytes();
  const path = saved(bytes.subarray(0, -5));
  const child = spawn(process.execPath, [CLI, "cat", "--follow", path]);
  try {
    expect(String(await once(child.stdout, "data"))).toMatch('"value":0');
    fs.appendFileSync(path, bytes.subarray(-5));
    expect(String(await once(child.stdout, "data"))).toMatch('"value":2');
  } finally {
    child.kill();
  }
});

describe("the times of a log", () => {
  const SECOND = 1_000_000_000n;
  const repaired = (path, ...flags) => {
    const out = newPath();
    expect(fatewire(["repair", path, out, ...flags]).status).toBe(0);
    return out;
  };

  test("give joined logs the same duration before and after repair", () => {
    const part = (...seconds) => {
      const log = new LogWriter();
      for (const second of seconds) log.write("TIMESTAMP", second * SECOND);
      return log.toBytes();
    };
    const duration = (path) => JSON.parse(fatewire(["inspect", path, "--json"]).stdout).duration;
    const joined = saved(concat(part(10n, 12n), part(20n, 23n)));
    expect([joined, repaired(joined), repaired(joined, "--log-version", "3")].map(duration)).toEqual([13, 13, 13]);
    expect(duration(saved(concat(part(10n, 12n), part(1n, 4n))))).toBe(5);
  });

  test("survive a repair from version 3, which adds the marks of the phases", () => {
    const Event = f.struct({ timestamp: f.DateSchema });
    const log = new LogWriter(undefined, { version: 3 });
    log.write("OpMode/Event", "PRE_INIT", 5n * SECOND);
    log.write("OpMode/Event", "PRE_START", 6n * SECOND);
    log.createChannel("dated", Event).put({ timestamp: new Date(1e12) }, 7n * SECOND);
    log.write("huge", { timestamp: 2n ** 60n + 1n }, 8n * SECOND);
    const reader = new LogReader(fs.readFileSync(repaired(saved(log.toBytes()))));
    expect(
      [...reader].filter(({ channel }) => channel !== "TIMESTAMP").map(({ channel, time }) => `${channel} ${time}`),
    ).toEqual(["OPMODE_PRE_INIT 0", "OpMode/Event 0", "OPMODE_PRE_START 1", "OpMode/Event 1", "dated 2", "huge 3"]);
    expect([...reader.messages("dated", Event), ...reader.messages("huge")].map(({ value }) => value)).toEqual([
      { timestamp: new Date(1e12) },
      { timestamp_: 2n ** 60n + 1n },
    ]);
  });
});

test("csv prints a long cell piece by piece, with its formulas defused", () => {
  const rows = Array.from({ length: 20_000 }, (_, n) => [-n - 1, ";=1"]);
  const cell = JSON.stringify(rows).replaceAll(";=", ";'=").replaceAll('"', '""');
  expect(fatewire(["csv", saved(streamOf([rows]))]).stdout.split("\n")[1]).toBe(`0,"${cell}"`);
});

test("cat names the line break that a shell has added", () => {
  const { status, stdout, stderr } = fatewire(["cat", saved(concat(streamOf([1]), Buffer.from("\n")))]);
  expect([status, stdout, stderr]).toEqual([
    0,
    expect.stringContaining('"value":1'),
    expect.stringContaining("line break"),
  ]);
});
