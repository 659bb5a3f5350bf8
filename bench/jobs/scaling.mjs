import { deserializer, serializer } from "../../dist/index.js";
import { LogReader, LogWriter } from "../../dist/log.js";
import { instanceOf } from "../classes.mjs";
import { classOf } from "../contenders/fatewire.mjs";
import { kept } from "../timing.mjs";
import { valuesOf } from "../workloads.mjs";

const Telemetry = classOf("telemetry");
const inputs = valuesOf("telemetry").map((value) => instanceOf("telemetry", value));

function stream(count, sink) {
  const out = serializer(sink);
  for (let i = 0; i < count; i++) out.write(inputs[i & 255]);
  return out;
}

function log(count, sink) {
  const writer = new LogWriter(sink);
  const channel = writer.createChannel("Telemetry", Telemetry);
  for (let i = 0; i < count; i++) channel.put(inputs[i & 255]);
  return writer;
}

function* chunksOf(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

function drain(values) {
  for (const value of values) kept[1] = value;
}

const discard = { write: (chunk) => (kept[1] = chunk) };
const reading = (bytes, read) => () => drain(read(bytes));
const longText = (count) => "x".repeat(count * 20);

/** For a number of values, each of these prepares the work to time. */
const CASES = {
  "write a stream": (count) => () => stream(count, discard).close(),
  "read a stream": (count) => reading(stream(count).toBytes(), deserializer),
  "read one large value in 1 kB chunks": (count) =>
    reading(serializer().write(longText(count)).toBytes(), (bytes) => deserializer(chunksOf(bytes, 1000))),
  "write a log": (count) => () => log(count, discard).close(),
  "read a log in 64 kB chunks": (count) =>
    reading(log(count).toBytes(), (bytes) => new LogReader(chunksOf(bytes, 65536))),
};

export const SCALING_CASES = Object.keys(CASES);

/** One kind of work, on some data and on ten times as much. */
export default function scaling(name) {
  return { timed: { small: CASES[name](50_000), large: CASES[name](500_000) } };
}
