import assert from "node:assert/strict";
import { instanceOf } from "../classes.mjs";
import { valuesOf } from "../workloads.mjs";

const contenders = {
  async Fatewire(workload) {
    const { deserializer, serializer } = await import("../../dist/index.js");
    const { classOf, useOtherClasses } = await import("../contenders/fatewire.mjs");
    useOtherClasses();
    const Class = classOf(workload);
    return {
      inputs: valuesOf(workload).map((value) => instanceOf(workload, value)),
      write(count, inputs) {
        const out = serializer();
        for (let i = 0; i < count; i++) out.write(inputs[i & 255], Class);
        return out.toBytes();
      },
      read(bytes, use) {
        for (const value of deserializer(bytes).values(Class)) use(value);
      },
    };
  },

  // The records of PackrStream and UnpackrStream, without the cost of Node's streams around them.
  async msgpackr(workload) {
    const { Packr, Unpackr } = await import("msgpackr");
    return {
      inputs: valuesOf(workload),
      write(count, inputs) {
        const packr = new Packr({ sequential: true });
        const chunks = new Array(count);
        for (let i = 0; i < count; i++) chunks[i] = packr.pack(inputs[i & 255]);
        return Buffer.concat(chunks);
      },
      read: (bytes, use) => new Unpackr({ structures: [] }).unpackMultiple(bytes, use),
    };
  },
};

/** Many values to one buffer and back. */
export default async function streams(contender, workload, count) {
  const { inputs, write, read } = await contenders[contender](workload);
  const bytes = write(count, inputs);
  const results = new Array(256);
  const readAll = () => {
    let seen = 0;
    read(bytes, (value) => void (results[seen++ & 255] = value));
    return seen;
  };
  assert.equal(readAll(), count);
  assert.deepEqual(results, inputs);
  return {
    timed: { encode: () => write(count, inputs), decode: readAll },
    per: count,
    facts: { bytes: bytes.length / count },
  };
}
