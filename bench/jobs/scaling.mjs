import { deserializer, serializer } from "../../dist/index.js";
import { LogReader, LogWriter } from "../../dist/log.js";
import { instanceOf } from "../classes.mjs";
import { classOf } from "../contenders/fatewire.mjs";
import { kept, nanoseconds } from "../timing.mjs";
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
  "Write a stream": (count) => () => stream(count, discard).close(),
  "Read a stream": (count) => reading(stream(count).toBytes(), deserializer),
  "Read one large value in 1 kB chunks": (count) =>
    reading(serializer().write(longText(count)).toBytes(), (bytes) => deserializer(chunksOf(bytes, 1000))),
  "Write a log": (count) => () => log(count, discard).close(),
  "Read a log in 64 kB chunks": (count) =>
    reading(log(count).toBytes(), (bytes) => new LogReader(chunksOf(bytes, 65536))),
};

/** How much longer ten times the data takes. */
export default function scaling() {
  const time = (prepare, count) => nanoseconds(prepare(count), { samples: 5 });
  return Object.fromEntries(
    Object.entries(CASES).map(([name, prepare]) => [name, time(prepare, 500_000) / time(prepare, 50_000)]),
  );
}
