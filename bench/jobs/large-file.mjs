import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { fileDeserializer, fileSerializer } from "../../dist/node.js";
import { instanceOf } from "../classes.mjs";
import { classOf } from "../contenders/fatewire.mjs";
import { kept } from "../timing.mjs";
import { valuesOf } from "../workloads.mjs";

/** Just over 1 GB of orders. */
const COUNT = 2_400_000;

/** The peak resident memory of a process that writes, or reads, one large file with checksums. */
export default function largeFile(direction, path) {
  const Order = classOf("order");
  const start = performance.now();
  if (direction === "write") {
    const inputs = valuesOf("order").map((value) => instanceOf("order", value));
    const out = fileSerializer(path);
    for (let i = 0; i < COUNT; i++) out.write(inputs[i & 255]);
    out.close();
  } else {
    let seen = 0;
    for (kept[0] of fileDeserializer(path).values(Order)) seen++;
    assert.equal(seen, COUNT);
  }
  const seconds = (performance.now() - start) / 1000;
  return { facts: { fileBytes: statSync(path).size, peakBytes: process.resourceUsage().maxRSS * 1024, seconds } };
}
