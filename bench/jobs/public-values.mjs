import assert from "node:assert/strict";
import * as f from "../../dist/index.js";
import { contenders as peers } from "../contenders/app-peers.mjs";
import { PUBLIC_WARM_UP_MS, publicData } from "../shared.mjs";
import { roundTrips } from "./round-trips.mjs";

const ours = {
  typed(type) {
    const options = { history: new f.SchemaHistory().record(type) };
    return {
      encode: (value) => f.serialize(value, type, options),
      decode: (bytes) => f.deserialize(bytes, type, options),
    };
  },
  untyped: () => ({ encode: (value) => f.serialize(value), decode: (bytes) => f.deserialize(bytes) }),
};

/** cbor-x with shared structures does not finish `mime`. */
export const contendersFor = (workload) =>
  [
    "typed",
    "untyped",
    "msgpackr",
    "cbor-x",
    "msgpackr, self-describing",
    "cbor-x, self-describing",
    "v8.serialize",
    "JSON",
  ].filter((name) => name !== "cbor-x" || workload !== "mime");

export default async function publicValues(contender, workload) {
  const { values, typeIn } = publicData(workload);
  const codec = await (ours[contender]?.(typeIn(f)) ?? peers[contender]());
  return { ...roundTrips(values, codec, (decoded) => assert.deepEqual(decoded, values)), warmUpMs: PUBLIC_WARM_UP_MS };
}
