import { spawn } from "node:child_process";
import { once } from "node:events";
import { dirname } from "node:path";
import * as f from "fatewire";
import { LogWriter } from "fatewire/log";
import { version } from "../../../package.json";
import { fatewire, saved } from "../../support/cli";
import { bytesOf, concat, int, make, Pose2d, streamOf } from "../../support/helpers";
import { CLI, node } from "../../support/processes";

const writer = new LogWriter();
writer.write("TIMESTAMP", 1_000_000_000n);
writer.write("Pose", make(Pose2d, { x: -1.5, y: NaN }));
writer.write("TIMESTAMP", 3_500_000_000n);
writer.write("=Note\x1b[2J", { text: '=1+1, "q"', list: [1, -Infinity] });
const LOG = writer.toBytes();
const log = saved(LOG);

test("--help lists the commands, and --version is the package's", () => {
  expect(fatewire(["--help"]).stdout).toMatch(/inspect[^]*cat[^]*csv[^]*types[^]*repair[^]*serve/);
  expect(fatewire(["--version"]).stdout).toBe(`${version}\n`);
});

test.each([
  [["inspect", "missing.log"], "missing.log: no such file"],
  [["cat", dirname(log)], "is a directory"],
  [["cat", saved("")], "empty"],
  [["types", saved("a,b\n1,2\n")], "not a robot log or a Fatewire object stream"],
  [["cat", saved(bytesOf("52520009"))], "unknown version 9"],
  [["csv", log, "--channel", "x"], 'no channel "x". The file has "TIMESTAMP", "Pose"'],
  [["inspec", log], "Did you mean inspect?"],
  [["serve", log], "not a directory"],
  [["serve", ".", "--port", "x"], "A port is a number"],
])("%j fails with one line", (args, reason) => {
  const { status, stdout, stderr } = fatewire(args);
  expect([status, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(/^fatewire: .*\n$/);
  expect(stderr).toContain(reason);
});

describe("inspect", () => {
  test("shows a log, with control characters escaped", () => {
    expect(fatewire(["inspect", log]).stdout.split("\n")).toEqual([
      "Format:   robot log, version 1",
      "Contents: 4 messages, 3 channels",
      "Duration: 2.500 s",
      "Tail:     complete",
      "",
      "CHANNEL         COUNT  BYTES  SCHEMA",
      "TIMESTAMP           2   32 B  long",
      "Pose                1   42 B  { .type: string, heading: double, x: double, y: double }",
      "=Note\\u001b[2J      1   41 B  { list: double[], text: string }",
      "",
    ]);
  });

  test("gives JSON for a cut stream on standard input", () => {
    const report = JSON.parse(
      fatewire(["inspect", "-", "--json"], streamOf([new Pose2d(), new Pose2d()]).subarray(0, -1)).stdout,
    );
    expect(report).toMatchObject({
      format: "stream",
      version: 2,
      count: 1,
      duration: null,
      truncated: true,
      damage: null,
    });
    expect(report.channels).toEqual([
      { name: "Pose2d", schema: "Pose2d { heading: double, x: double, y: double }", count: 1, bytes: 26 },
    ]);
  });
});

describe("cat", () => {
  test("prints one channel as JSON Lines", () => {
    expect(fatewire(["cat", log, "--channel", "Pose"]).stdout).toBe(
      '{"channel":"Pose","time":0,"value":{".type":"Pose2d","heading":0,"x":-1.5,"y":{"$number":"NaN"}}}\n',
    );
  });

  test("loses nothing that JSON lacks", () => {
    const value = [
      2n ** 63n,
      -0,
      -Infinity,
      undefined,
      new Map([[1, 2]]),
      new Set(),
      Uint8Array.of(255),
      Int8Array.of(-1),
      new Date(0),
      { $long: 1 },
      new f.Compound().set("k", 1),
    ];
    expect(fatewire(["cat", "-"], streamOf([value])).stdout).toBe(
      '{"type":"any","value":[{"$long":"9223372036854775808"},-0,{"$number":"-Infinity"},{"$undefined":true},{"$map":[[1,2]]},{"$set":[]},' +
        '{"$bytes":"/w=="},{"$Int8Array":[-1]},{"$date":"1970-01-01T00:00:00.000Z"},{"$$long":1},{"$compound":{"k":1}}]}\n',
    );
  });

  test("prints what precedes a cut or damage, and says which it is", () => {
    const [cut, damaged] = [
      fatewire(["cat", "-"], LOG.subarray(0, -1)),
      fatewire(["cat", "-"], concat(LOG, bytesOf(int(9)))),
    ];
    expect([cut.status, cut.stdout.split("\n").length, damaged.status, damaged.stdout.split("\n").length]).toEqual([
      0, 4, 1, 5,
    ]);
    expect(cut.stderr).toMatch("cut short");
    expect(damaged.stderr).toMatch(`at byte ${LOG.length}`);
  });
});

describe("csv", () => {
  test("flattens fields, keeps formulas as text and negative numbers as numbers", () => {
    expect(fatewire(["csv", "-"], LOG).stdout.split("\n")).toEqual([
      `time,TIMESTAMP,"Pose["".type""]",Pose.heading,Pose.x,Pose.y,'=Note\x1b[2J.list[0],'=Note\x1b[2J.list[1],'=Note\x1b[2J.text`,
      "0,1000000000,,,,,,,",
      "0,,Pose2d,0,-1.5,NaN,,,",
      "2.5,3500000000,,,,,,,",
      `2.5,,,,,,1,'-Infinity,"'=1+1, ""q"""`,
      "",
    ]);
  });

  test("finds the columns of later values, and numbers the rows of a stream", () => {
    const values = [{ a: ["-1"] }, { a: [" @x", "+y"], b: { c: new Map() } }, "\tz"];
    expect(fatewire(["csv", saved(streamOf(values)), "--channel", "any", "--bom"]).stdout).toBe(
      `\ufeffindex,value,a[0],a[1],b.c\n0,,'-1,,\n1,,' @x,'+y,"{""$map"":[]}"\n2,"'\tz",,,\n`,
    );
  });
});

describe("a large log", () => {
  const part = new LogWriter();
  for (let i = 0; i < 10_000; i++) part.write("text", "x".repeat(1000));
  const large = saved(Buffer.concat(new Array(10).fill(part.toBytes())));

  test.each(["inspect", "cat", "csv", "types"])("goes through %s in a heap smaller than the file", (command) => {
    expect(
      node(["--max-old-space-size=40", CLI, command, large], {
        stdio: ["ignore", command === "inspect" ? "pipe" : "ignore", "pipe"],
      }).status,
    ).toBe(0);
  });

  test("ends quietly when the pipe closes", async () => {
    const child = spawn(process.execPath, [CLI, "cat", large]);
    await once(child.stdout, "data");
    child.stdout.destroy();
    expect(await Promise.all([child.stderr.toArray(), once(child, "exit")])).toEqual([[], [0, null]]);
  });
});

test("a progress bar appears on a terminal once the work is long", async () => {
  const child = spawn(process.execPath, [
    "--import",
    "data:text/javascript,process.stderr.isTTY=true",
    CLI,
    "inspect",
    "-",
  ]);
  const feeding = setInterval(() => child.stdin.write(LOG), 20);
  const [drawn] = await once(child.stderr, "data");
  clearInterval(feeding);
  child.stdin.end();
  expect(String(drawn)).toMatch(/^\r\x1b\[K[\d.]+ k?B/);
  expect(await once(child, "exit")).toEqual([0, null]);
});

test("serve listens on 127.0.0.1, and serves the page's own assets", async () => {
  const child = spawn(process.execPath, [CLI, "serve", dirname(log), "--port", "0"]);
  try {
    const [url, port] = /http:\/\/127\.0\.0\.1:(\d+)\S+/.exec(await once(child.stdout, "data"));
    expect(await (await fetch(url)).text()).toContain("1.log");
    expect(await (await fetch(new URL("/fate/assets/uplot.js", url))).text()).toContain("uPlot");
    expect(fatewire(["serve", ".", "--port", port]).stderr).toMatch("in use");
  } finally {
    child.kill();
  }
});
