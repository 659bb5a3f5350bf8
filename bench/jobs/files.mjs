import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileDeserializer, fileSerializer } from "../../dist/node.js";
import { instanceOf } from "../classes.mjs";
import { classOf } from "../contenders/fatewire.mjs";
import { kept } from "../timing.mjs";
import { valuesOf } from "../workloads.mjs";

const COUNT = 20_000;

/** A stream of orders to a file and back. */
export default function files(checksum) {
  const directory = mkdtempSync(join(tmpdir(), "fatewire-bench-"));
  process.once("SIGTERM", () => (rmSync(directory, { recursive: true }), process.exit()));
  const [path, Order] = [join(directory, "orders.fate"), classOf("order")];
  const inputs = valuesOf("order").map((value) => instanceOf("order", value));
  const encode = () => {
    const out = fileSerializer(path, { checksum });
    for (let i = 0; i < COUNT; i++) out.write(inputs[i & 255], Order);
    out.close();
  };
  const decode = () => {
    for (kept[1] of fileDeserializer(path).values(Order));
  };
  encode();
  return { timed: { encode, decode }, per: COUNT };
}
