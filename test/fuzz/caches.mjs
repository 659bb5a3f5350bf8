// Reads messages of ever new types, and prints the most megabytes that stayed in memory. Run it with --expose-gc.
import * as f from "../../dist/index.js";
import { LogReader, LogWriter } from "../../dist/log.js";

const wide = (n, type) => Object.fromEntries(Array.from({ length: 40 }, (_, i) => [`f${n}_${i}`, type]));
const Fixed = f.struct({ s: f.optional(String) });
const nested = (n) => {
  const type = f.struct({ [`k${n}`]: f.arrayOf(f.struct({ x: Number })), u: f.union(f.IntSchema, String), s: String });
  return [{ [`k${n}`]: [{ x: 1 }], u: 1, s: "" }, type];
};

/** How often to run each, so that it overfills the caches, and what to run. */
const KINDS = {
  tiny: [3000, (n) => f.deserialize(f.serialize({ [n]: 1, s: "" }, f.struct({ [n]: Number, s: String })), Fixed)],
  wide: [400, (n) => f.deserialize(f.serialize(wide(n, ""), f.struct(wide(n, String))))],
  "a schema for each request": [1500, (n, [value, type] = nested(n)) => f.deserialize(f.serialize(value, type), type)],
  "all formats at once": [
    400,
    (n, [value, type] = nested(n)) => {
      for (const options of [{ version: 1 }, { references: true }])
        f.deserialize(f.serialize(value, type, options), type);
      f.deserialize(f.serialize(wide(n, 1)));
      const log = new LogWriter();
      log.createChannel("c", type).put(value);
      return [...new LogReader(log.toBytes())];
    },
  ],
};

const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed / 1e6);
const [count, work] = KINDS[process.argv[2]];
const before = heap();
let most = 0;
for (let n = 1; n <= count; n++) {
  work(n);
  if (n % (count / 10) === 0) most = Math.max(most, heap() - before);
}
console.log(Math.round(most));
