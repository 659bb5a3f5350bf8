import assert from "node:assert/strict";
import { valuesOf } from "../workloads.mjs";

/** One value at a time, to bytes and back. */
export default async function values(file, contender, workload) {
  const { contenders } = await import(`../contenders/${file}.mjs`);
  const { input = (value) => value, output = (value) => value, encode, decode } = await contenders[contender](workload);
  const plain = valuesOf(workload);
  const inputs = plain.map(input);
  const encoded = inputs.map((value) => Buffer.from(encode(value)));
  const decoded = encoded.map((bytes) => decode(bytes));
  assert.deepEqual(JSON.parse(JSON.stringify(decoded.map(output))), plain);
  if (file === "fatewire") assert.deepEqual(decoded, inputs);

  const results = new Array(inputs.length);
  const encodeAll = () => {
    for (let i = 0; i < inputs.length; i++) results[i] = encode(inputs[i]);
    return results;
  };
  const decodeAll = () => {
    for (let i = 0; i < encoded.length; i++) results[i] = decode(encoded[i]);
    return results;
  };
  const bytes = encoded.reduce((sum, each) => sum + each.length, 0) / encoded.length;
  return { timed: { encode: encodeAll, decode: decodeAll }, per: inputs.length, facts: { bytes } };
}
