// Measures the heap that each kind of value really takes, and asks whether a limit of half of that refuses it.
// Run it with --expose-gc. It prints one line of JSON.
import * as f from "../../dist/index.js";

const COUNT = 2000;
const { IntSchema: Int } = f;
class Point {}
f.Container({ fields: { x: f.DoubleSchema, y: f.DoubleSchema } })(Point);

/** Each has the type to write with. All are also written untyped. */
const KINDS = {
  double: [Number, (n) => n + 0.5],
  long: [BigInt, BigInt],
  string: [String, (n) => `text ${n}`],
  uuid: [f.UuidSchema, () => crypto.randomUUID()],
  date: [Date, (n) => new Date(1e12 + n)],
  bytes: [f.BytesSchema, (n) => Uint8Array.of(n)],
  array: [Int.array(), (n) => [n]],
  set: [f.setOf(Int), (n) => new Set([n])],
  map: [f.mapOf(Int, Int), (n) => new Map([[n, n]])],
  tuple: [f.pair(Int, Int), (n) => [n, n]],
  record: [f.recordOf(Int), (n) => ({ key: n })],
  "record with ever new keys": [f.recordOf(Int), (n) => ({ [`key${n}`]: n })],
  "record with an id as key": [f.recordOf(Int), (n) => ({ 1000: n })],
  "struct with an id as key": [f.struct({ 1000: f.optionalKey(Int) }), (n) => ({ 1000: n })],
  struct: [f.struct({ a: Int, b: f.optionalKey(Int) }), (n) => ({ a: n, b: n })],
  either: [f.either(Int, Int), (n) => ({ left: n })],
  instance: [Point, (n) => Object.assign(new Point(), { x: n + 0.5, y: 0.5 })],
  url: [URL, (n) => new URL(`a:${n}`)],
  regExp: [RegExp, (n) => new RegExp(n)],
  error: [Error, (n) => Object.assign(new Error(n), { stack: "" })],
  arrayBuffer: [ArrayBuffer, () => new ArrayBuffer(1)],
  dataView: [DataView, () => new DataView(new ArrayBuffer(1))],
};

/** A difference that other garbage has moved is too high or too low, so this takes the middle one of three. */
function heapOf(read) {
  const kept = [];
  const marks = [0, 1, 2, 3].map(() => {
    kept.push(read());
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  });
  return marks
    .slice(1)
    .map((mark, index) => mark - marks[index])
    .sort((a, b) => a - b)[1];
}

const results = {};
for (const [name, [type, make]] of Object.entries(KINDS)) {
  const values = Array.from({ length: COUNT }, (_, n) => make(n));
  for (const [how, list] of Object.entries({ typed: f.arrayOf(type), untyped: f.AnySchema })) {
    const bytes = f.serialize(values, list);
    const heap = Math.max(
      0,
      heapOf(() => f.deserialize(bytes, list)),
    );
    // The engine's own bookkeeping moves the figure by this much.
    const maxHeapBytes = Math.max(0, heap - 20_000) / 2;
    let isRefused = false;
    try {
      f.deserialize(bytes, list, { limits: { maxHeapBytes } });
    } catch (error) {
      isRefused = error.code === "limit-exceeded";
    }
    results[`${how} ${name}`] = { each: Math.round(heap / COUNT), isRefused };
  }
}
console.log(JSON.stringify(results));
