import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { LogReader } from "../../dist/log.js";
import { nanoseconds } from "../timing.mjs";

/** A real log, joined to itself. Both readers keep every message. */
export default async function logs(contender, shared, copies) {
  const { readLog } = await import(`${shared}tools/reference-reader.mjs`);
  const log = readFileSync(new URL("logs/real/auto.log", shared));
  const bytes = Buffer.concat(new Array(copies).fill(log));
  const read = contender === "Fatewire" ? (input) => [...new LogReader(input)] : readLog;
  assert.deepEqual(
    read(log).map(({ channel, value }) => ({ channel, value })),
    readLog(log),
  );
  return { decode: nanoseconds(() => read(bytes), { samples: 5 }) / read(bytes).length };
}
