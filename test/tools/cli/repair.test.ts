import fs from "node:fs";
import { Compound, deserializer } from "fatewire";
import { LogReader } from "fatewire/log";
import { fatewire, newPath, saved } from "../../support/cli";
import { bytesOf, concat, hex, int, streamOf, text } from "../../support/helpers";
import { ARRAY, channel, DOUBLE, INT, LONG, logOf, long, message, STRING, struct } from "../../support/logs";

function repaired(bytes, ...flags) {
  const out = newPath();
  const { status, stdout, stderr } = fatewire(["repair", saved(bytes), out, ...flags]);
  expect([status, stderr]).toEqual([0, ""]);
  return { bytes: fs.readFileSync(out), report: stdout };
}

test("corrects short counts, drops a cut tail and keeps NaN payloads", () => {
  const log = (count) =>
    logOf(1, channel("p", struct({ ".type": STRING, x: DOUBLE }, count)), message(0, `${text("P")}7ff0000000000123`));
  const { bytes, report } = repaired(concat(log(1), bytesOf("000000")));
  expect(hex(bytes)).toBe(hex(log(2)));
  expect(report).toBe(
    'Wrote 1 message as a version 1 log.\nCorrected the short field count of "p".\nDropped 3 bytes at offset 64: the last entry is cut short.\n',
  );
});

test("turns version 3 into version 1 with its times on TIMESTAMP", () => {
  const log = logOf(
    3,
    channel("o", int(9) + INT),
    message(0, `${long(5e9)}00`),
    message(0, `${long(5e9)}01${int(4)}`),
    message(0, `${long(6e9)}00`),
  );
  const { bytes, report } = repaired(log);
  const entries = [
    message(0, long(5e9)),
    message(1, int(0)),
    message(1, int(1) + int(4)),
    message(0, long(6e9)),
    message(1, int(0)),
  ];
  expect(hex(bytes)).toBe(hex(logOf(1, channel("TIMESTAMP", LONG), channel("o", ARRAY + INT), ...entries)));
  expect(report).toMatch(/Moved the timestamps[^]*into arrays[^]*version 3 to version 1/);
  expect(hex(repaired(log, "--log-version", "3").bytes)).toBe(hex(log));
});

test("merges joined logs, also behind a torn entry that swallowed the next header", () => {
  const first = logOf(
    0,
    channel("a", ARRAY + INT) + int(0),
    channel("b", LONG),
    message(1, long(1)),
    message(1, long(2)),
  ).subarray(0, -6);
  const { bytes, report } = repaired(
    concat(first, logOf(1, channel("b", LONG), channel("a", INT), message(0, long(3)), message(1, int(4)))),
  );
  expect([...new LogReader(bytes)].map(({ channel, value }) => [channel, value])).toEqual([
    ["b", 1n],
    ["b", 3n],
    ["a (2)", 4],
  ]);
  expect(report).toMatch(/Renamed a second "a"[^]*Merged 2 joined logs[^]*Dropped 10 bytes/);
});

test("keeps the whole values of a stream, from standard input to standard output", () => {
  const checked = (values) => streamOf(values, undefined, { checksum: true });
  const torn = checked([1, new Compound().set("inner", { not: "a top-level value" })]).subarray(0, -2);
  const { bytes, stderr } = fatewire(["repair", "-", "-"], concat(torn, checked([2])));
  expect([...deserializer(bytes)]).toEqual([1, 2]);
  expect(stderr).toMatch(/Dropped \d+ bytes/);
});

test("never overwrites its input, nor another file unasked", () => {
  const content = logOf(0, channel("a", INT));
  const [input, other, link] = [saved(content), saved("precious"), newPath()];
  fs.linkSync(input, link);
  for (const out of [input, link])
    expect(fatewire(["repair", input, out, "--force"])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("never overwritten"),
    });
  expect(fatewire(["repair", input, other]).stderr).toMatch("--force");
  expect([hex(fs.readFileSync(input)), fs.readFileSync(other, "utf8")]).toEqual([hex(content), "precious"]);
  expect(fatewire(["repair", input, other, "--force"]).status).toBe(0);
});
