// Lets two million objects pass through a writer and a reader of deltas, and measures what stays behind. It also asks
// whether a limit of half of what a replica really takes refuses it. Run it with --expose-gc. It prints one line of JSON.
import { deltaDeserializer, deltaSerializer } from "../../dist/delta.js";
import * as f from "../../dist/index.js";

const heapUsed = () => (globalThis.gc(), process.memoryUsage().heapUsed);
const range = (count, make) => Array.from({ length: count }, (_, n) => make(n));

function leftBehind() {
  const Link = f.struct({ other: f.nullable(() => Link) });
  const [output, input] = [deltaSerializer(Link.array()), deltaDeserializer(Link.array(), { onRemove() {} })];
  const cycle = (first = {}) => Object.assign(first, { other: { other: first } });
  const churn = (ticks) => range(ticks, () => input.read(output.write(range(500, () => cycle()))).length);
  churn(50);
  const before = heapUsed();
  churn(2000);
  const grown = heapUsed() - before;
  // This keeps both sides alive until they have been measured.
  churn(1);
  return grown;
}

const KINDS = {
  numbers: [Number, (n) => n + 0.5],
  strings: [String, (n) => `text ${n}`],
  uuids: [f.UuidSchema, () => crypto.randomUUID()],
  dates: [Date, (n) => new Date(n)],
  objects: [f.struct({}), () => ({})],
  arrays: [f.IntSchema.array().nullable(), (n) => [n]],
  sets: [f.setOf(BigInt), (n) => new Set([BigInt(n)])],
  maps: [f.mapOf(Number, Number), (n) => new Map([[n, n]])],
  records: [f.recordOf(Number), (n) => ({ [1000 + n]: n })],
  untyped: [f.AnySchema, (n) => ({ n: [n] })],
};

function isCharged([item, make]) {
  const type = f.arrayOf(item);
  const message = deltaSerializer(type).write(range(20_000, make));
  const [input, before] = [deltaDeserializer(type), heapUsed()];
  input.read(message);
  const maxHeapBytes = Math.max(0, heapUsed() - before) / 2;
  input.read(message);
  try {
    return !deltaDeserializer(type, { limits: { maxHeapBytes } }).read(message);
  } catch (error) {
    return error.code === "limit-exceeded";
  }
}

const undercharged = Object.keys(KINDS).filter((name) => !isCharged(KINDS[name]));
console.log(JSON.stringify({ leftBehind: leftBehind(), undercharged }));
