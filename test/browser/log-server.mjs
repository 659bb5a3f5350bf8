// Importing this gives a test file a log server of its own.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { LogWriter } from "fatewire/log";

export const PATIENCE_MS = 90_000;

const directory = fs.mkdtempSync(join(tmpdir(), "fatewire-page-"));
const server = spawn(process.execPath, ["--max-old-space-size=64", "dist/cli.js", "serve", directory, "--port", "0"]);
export const [logsUrl] = /http\S+/.exec(await once(server.stdout, "data"));

after(() => {
  server.kill();
  fs.rmSync(directory, { recursive: true });
});

export const pathOf = (name) => join(directory, name);

/** Writes a log that was finished long ago. */
export function save(name, bytes) {
  fs.writeFileSync(pathOf(name), bytes);
  fs.utimesSync(pathOf(name), 1e9, 1e9);
}

/** Four messages in each loop of 20 ms, after ten seconds of waiting for the start. */
export function robotLog(loops) {
  const log = new LogWriter();
  log.write("OPMODE_PRE_INIT", 0n);
  log.write("OPMODE_PRE_START", 10_000_000_000n);
  for (let loop = 0; loop < loops; loop++) {
    log.write("TIMESTAMP", BigInt(10e9 + loop * 20e6));
    log.write("Drive/Pose", { x: (loop % 200) / 4, y: -10, heading: Math.PI / 2 });
    log.write("Drive/Power", { left: Math.sin(loop / 9), right: 1 });
    log.write("State", `step ${loop}`);
  }
  return log.toBytes();
}

/** A log that a robot is writing. However slowly the test runs, the file looks as if it had just changed. */
export function liveLog(t, name, bytes) {
  const path = pathOf(name);
  fs.writeFileSync(path, bytes);
  const timer = setInterval(() => fs.utimesSync(path, new Date(), new Date()), 2000);
  t.after(() => clearInterval(timer));
  return {
    growTo: (whole) => fs.appendFileSync(path, whole.subarray(fs.statSync(path).size)),
    stop() {
      clearInterval(timer);
      fs.utimesSync(path, 1e9, 1e9);
    },
  };
}

/** Reads again and again until the value is the expected one. */
export async function eventually(read, expected) {
  const deadline = Date.now() + PATIENCE_MS;
  let actual;
  while (!isDeepStrictEqual((actual = await read()), expected) && Date.now() < deadline) await sleep(50);
  assert.deepEqual(actual, expected);
}
