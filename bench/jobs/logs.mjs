import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { LogReader } from "../../dist/log.js";

/** A real log, joined to itself. The reference reader can only return all messages at once; ours is timed both ways. */
export default async function logs(contender, shared, copies) {
  const { readLog } = await import(`${shared}tools/reference-reader.mjs`);
  const log = readFileSync(new URL("logs/real/auto.log", shared));
  const expected = readLog(log);
  assert.deepEqual(
    [...new LogReader(log)].map(({ channel, value }) => ({ channel, value })),
    expected,
  );

  const bytes = Buffer.concat(new Array(copies).fill(log));
  const recent = new Array(256);
  const read = {
    reference: () => readLog(bytes),
    collect: () => [...new LogReader(bytes)],
    loop() {
      let seen = 0;
      for (const message of new LogReader(bytes)) recent[seen++ & 255] = message;
      return recent;
    },
  }[contender];
  return { timed: { decode: read }, per: expected.length * copies };
}
