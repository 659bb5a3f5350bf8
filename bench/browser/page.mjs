// Runs in Chromium: what worker.mjs and jobs/public-values.mjs do on Node.
import { schemaOf } from "public-workloads";
import { contenders } from "../contenders/portable.mjs";
import { roundTrips } from "../jobs/round-trips.mjs";
import { warmedUp } from "../timing.mjs";

/** Returns the job, and as JSON what the contender has read back. */
globalThis.prepare = async (contender, workload, json, warmUpMs) => {
  const values = JSON.parse(json);
  const codec = await contenders[contender]((library) => schemaOf(library, workload, values));
  let readBack;
  const job = roundTrips(values, codec, (decoded) => (readBack = JSON.stringify(decoded)));
  return { ...warmedUp({ ...job, warmUpMs }), readBack };
};
