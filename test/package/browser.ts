import { deserializeStream, serializeStream } from "fatewire";
import { Driver } from "./app/member.js";

async function roundTrip() {
  const values = [
    Object.assign(new Driver(), { bestLap: 1.5, rank: 2 }),
    null,
    "é世🤖".repeat(20),
    "plain ASCII, longer than twelve",
  ];
  const source = new ReadableStream({
    start(controller) {
      for (const value of values) controller.enqueue(value);
      controller.close();
    },
  });
  const reader = source
    .pipeThrough(serializeStream({ checksum: true }))
    .pipeThrough(deserializeStream())
    .getReader();
  const back = [];
  for (let next = await reader.read(); !next.done; next = await reader.read()) back.push(next.value);
  return back[0] instanceof Driver && back[0].rank === 2 && JSON.stringify(back) === JSON.stringify(values);
}

let violations = 0;
document.addEventListener("securitypolicyviolation", () => violations++);
roundTrip()
  .catch(String)
  .then((result) => setTimeout(() => (document.title = `${result}, eval refused ${violations} time(s)`), 100));
