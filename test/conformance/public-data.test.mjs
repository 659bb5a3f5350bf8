import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import * as f from "fatewire";
import { fromJson, toJson } from "fatewire/json";
import { sharedPath } from "./shared.mjs";

// The data is among the benchmark's dependencies.
const load = createRequire(new URL("../../bench/", import.meta.url));
const { workloads, schemaOf } = load(sharedPath("tools/real-workloads.cjs"));

for (const [name, valuesOf] of Object.entries(workloads)) {
  test(`${name} comes back strictly equal from bytes and from JSON`, () => {
    const values = valuesOf(load);
    const type = schemaOf(f, name, values);
    const history = new f.SchemaHistory().record(type);
    for (const value of values) {
      assert.deepEqual(f.deserialize(f.serialize(value, type, { history }), type, { history }), value);
      assert.deepEqual(f.deserialize(f.serialize(value)), value);
      assert.deepEqual(f.deserialize(f.serialize(value), type), value);
      assert.deepEqual(toJson(value, type), value);
      assert.deepEqual(fromJson(value, type), value);
    }
  });
}
