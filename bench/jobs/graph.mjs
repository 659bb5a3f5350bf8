import assert from "node:assert/strict";
import v8 from "node:v8";
import * as f from "../../dist/index.js";
import { roundTrips } from "./round-trips.mjs";

class Material {
  name = "";
  roughness = 0;
}
class Part {
  children = [];
  id = 0;
  material;
  parent = null;
  x = 0;
}
f.Container({ fields: { name: f.StringSchema, roughness: f.DoubleSchema } })(Material);
f.Container({
  fields: {
    children: f.arrayOf(() => Part),
    id: f.IntSchema,
    material: Material,
    parent: f.nullable(() => Part),
    x: f.DoubleSchema,
  },
})(Part);

/** A tree of 200 parts with parent pointers, which share ten materials. */
function scene(seed) {
  const materials = Array.from({ length: 10 }, (_, i) =>
    Object.assign(new Material(), { name: `material ${i}`, roughness: i / 11 }),
  );
  const parts = [];
  for (let id = 0; id < 200; id++) {
    const parent = parts[(id - 1) >> 2] ?? null;
    parts.push(
      Object.assign(new Part(), { id, material: materials[(id * 7 + seed) % 10], parent, x: (id + seed) / 7 }),
    );
    parent?.children.push(parts[id]);
  }
  return parts[0];
}

const contenders = {
  Fatewire: () => ({
    encode: (value) => f.serialize(value, Part, { references: true }),
    decode: (bytes) => f.deserialize(bytes, Part),
  }),
  async msgpackr() {
    const { Packr } = await import("msgpackr");
    const packr = new Packr({ structuredClone: true });
    return { encode: (value) => packr.pack(value), decode: (bytes) => packr.unpack(bytes) };
  },
  "v8.serialize": () => ({ encode: v8.serialize, decode: v8.deserialize }),
};

export default async function graph(contender) {
  const scenes = Array.from({ length: 16 }, (_, seed) => scene(seed));
  return roundTrips(scenes, await contenders[contender](), ([root]) => {
    const [last, first] = [root.children[3], root.children[0]];
    assert.deepEqual(
      [last.parent === root, last.children[0].id, first.material === root.children[1].children[2].material],
      [true, 17, true],
    );
  });
}
