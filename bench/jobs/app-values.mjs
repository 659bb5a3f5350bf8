import assert from "node:assert/strict";
import { inspect } from "node:util";
import { APP_WORKLOADS } from "../shared.mjs";
import { roundTrips } from "./round-trips.mjs";

/** The data of a value, whatever classes hold it. */
const contents = (value) =>
  inspect(structuredClone(value), { depth: Infinity, sorted: true, maxArrayLength: Infinity });

export default async function appValues(file, contender, workload) {
  const { contenders } = await import(`../contenders/${file}.mjs`);
  const { type, values } = APP_WORKLOADS[workload];
  const codec = await contenders[contender](type);
  const { input = (value) => value, output = (value) => value } = codec;
  const inputs = values.map((value) => input(value));
  return roundTrips(inputs, codec, (decoded) => {
    if (file === "app-fatewire") assert.deepEqual(decoded, inputs);
    else
      for (const index of [0, 1, 255]) assert.equal(contents(output(decoded[index])), contents(output(inputs[index])));
  });
}
