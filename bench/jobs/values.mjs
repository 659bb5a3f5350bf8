import assert from "node:assert/strict";
import { valuesOf } from "../workloads.mjs";
import { roundTrips } from "./round-trips.mjs";

/** One value at a time, to bytes and back. */
export default async function values(file, contender, workload) {
  const { contenders } = await import(`../contenders/${file}.mjs`);
  const { input = (value) => value, output = (value) => value, encode, decode } = await contenders[contender](workload);
  const plain = valuesOf(workload);
  const inputs = plain.map(input);
  return roundTrips(inputs, { encode, decode }, (decoded) => {
    assert.deepEqual(JSON.parse(JSON.stringify(decoded.map(output))), plain);
    if (file === "fatewire") assert.deepEqual(decoded, inputs);
  });
}
