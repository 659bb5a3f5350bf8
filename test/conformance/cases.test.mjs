import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { sharedPath } from "./shared.mjs";

for (const [name, count] of Object.entries({
  values: 18,
  files: 12,
  logs: 6,
  evolution: 16,
  lock: 10,
  hosts: 17,
  damage: 5,
  rules: 11,
  json: 11,
  kept: 10,
  edges: 10,
})) {
  test(`every case in ${name}.cjs holds`, () => {
    const { status, stdout, stderr } = spawnSync(process.execPath, [sharedPath(`cases/${name}.cjs`)], {
      encoding: "utf8",
    });
    const [, held, total] = /(\d+)\/(\d+) hold/.exec(stdout) ?? [];
    assert.deepEqual([status, held, Number(total) >= count], [0, total, true], stdout + stderr);
  });
}
