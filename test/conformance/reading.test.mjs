import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createReadStream, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { DoubleSchema, LongSchema } from "fatewire";
import { LogReader } from "fatewire/log";
import { fileDeserializer, fileLogReader, fileSerializer } from "fatewire/node";
import { csvMessages, decorated, make, reference, sharedBytes, sharedPath } from "./shared.mjs";

const LOGS = ["real", "reference"].flatMap((folder) =>
  readdirSync(sharedPath(`logs/${folder}`))
    .filter((name) => name.endsWith(".log"))
    .map((name) => `logs/${folder}/${name}`),
);
const scratch = mkdtempSync(join(tmpdir(), "fatewire-"));
after(() => rmSync(scratch, { recursive: true }));

const expectedIn = (log) => reference.readLogFile(sharedPath(log));
const withoutTime = ({ channel, value, timestamp }) =>
  timestamp === undefined ? { channel, value } : { channel, value, timestamp };

for (const log of LOGS) {
  test(`${log} reads as with the reference reader`, async () => {
    for (const codegen of [true, false])
      assert.deepEqual([...fileLogReader(sharedPath(log), { codegen })].map(withoutTime), expectedIn(log));
    const streamed = [];
    for await (const message of new LogReader(createReadStream(sharedPath(log), { highWaterMark: 61 })))
      streamed.push(withoutTime(message));
    assert.deepEqual(streamed, expectedIn(log));
  });

  test(`${log} is repaired into a version 1 log that the reference reader accepts`, () => {
    const bytes = execFileSync(process.execPath, ["dist/cli.js", "repair", sharedPath(log), "-"], { stdio: "pipe" });
    const repaired = reference.readLog(bytes);
    assert.equal(bytes.readUInt16BE(2), 1);
    if (!log.includes("spec-")) assert.deepEqual(repaired, expectedIn(log));
    else assert.equal(repaired.filter(({ channel }) => channel !== "TIMESTAMP").length, expectedIn(log).length);
  });
}

test("all logs joined, of every version, read as each does alone", () => {
  assert.deepEqual([...new LogReader(Buffer.concat(LOGS.map(sharedBytes)))].map(withoutTime), LOGS.flatMap(expectedIn));
});

const rows = csvMessages();
const classes = new Map();
for (const { channel, value } of rows) {
  const fields = Object.keys(value).map((key) => [key, key === "timestamp" ? LongSchema : DoubleSchema]);
  if (!classes.has(channel)) classes.set(channel, decorated(channel, Object.fromEntries(fields)));
}
const instances = rows.map(({ channel, value }) => make(classes.get(channel), value));

test("the 8,520 values of auto.csv go through a file in decorated classes", () => {
  const path = join(scratch, "auto.fate");
  const out = fileSerializer(path);
  for (const instance of instances) out.write(instance);
  out.close();
  const back = [...fileDeserializer(path)];
  assert.deepEqual(back, instances);
  assert.equal(back.flatMap(Object.values).filter((value) => typeof value === "number").length, 8520);
});

test("auto.log agrees with the team's auto.csv", () => {
  const reader = fileLogReader(sharedPath("logs/real/auto.log"));
  for (const [channel, Class] of classes) {
    const logged = [...reader.messages(channel, Class)].map(({ value }) => value);
    const exported = instances.filter((instance) => instance instanceof Class);
    assert.equal(logged.length, 426);
    assert.deepEqual(logged, exported);
  }
});
