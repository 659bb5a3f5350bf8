import assert from "node:assert/strict";
import v8 from "node:v8";
import { contenders } from "../contenders/portable.mjs";
import { PUBLIC_WARM_UP_MS, publicData } from "../shared.mjs";
import { roundTrips } from "./round-trips.mjs";

export default async function publicValues(contender, workload) {
  const { values, typeIn } = publicData(workload);
  const codec =
    contender === "v8.serialize"
      ? { encode: v8.serialize, decode: v8.deserialize }
      : await contenders[contender](typeIn);
  return { ...roundTrips(values, codec, (decoded) => assert.deepEqual(decoded, values)), warmUpMs: PUBLIC_WARM_UP_MS };
}
