// The benchmark's data: 256 seeded plain values for each of four shapes.
const VALUES = 256;

let state = 0x9e3779b9;
function random() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return (state + 0.5) / 2 ** 32;
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const integerBelow = (limit) => Math.floor(limit * random());
const letters = (count) => times(count, () => "abcdefghijklmnopqrstuvwxyz"[integerBelow(26)]).join("");

const makers = {
  pose: () => ({ heading: 6 * random(), x: 144 * random(), y: 144 * random() }),
  telemetry: (index) => ({
    enabled: random() < 0.5,
    label: letters(8),
    loop: 1000 * index,
    pose: makers.pose(),
    powers: times(4, random),
    voltage: 12 + random(),
  }),
  order: (index) => ({
    customer: [letters(12), index % 4 === 0 ? "é世" : ""].join(""),
    email: letters(20),
    id: 7919 * index,
    items: times(10, () => ({
      name: letters(6 + integerBelow(20)),
      price: 100 * random(),
      quantity: integerBelow(50),
    })),
    note: letters(120),
  }),
  samples: (index) => ({ id: index, values: times(1000, random) }),
};

export const WORKLOADS = Object.keys(makers);
export const valuesOf = (workload) => times(VALUES, makers[workload]);

/** The fields of each shape, for the contenders to build their schemas from. `[type]` is an array. */
export const SHAPES = {
  pose: { heading: "double", x: "double", y: "double" },
  telemetry: { enabled: "boolean", label: "string", loop: "int", pose: "pose", powers: ["double"], voltage: "double" },
  item: { name: "string", price: "double", quantity: "int" },
  order: { customer: "string", email: "string", id: "int", items: ["item"], note: "string" },
  samples: { id: "int", values: ["double"] },
};

/** Translates a type of `SHAPES`, given the contender's primitives and its `array` and `record` builders. */
export function translate(type, dialect) {
  if (Array.isArray(type)) return dialect.array(translate(type[0], dialect));
  if (!(type in SHAPES)) return dialect[type];
  return dialect.record(
    type,
    Object.entries(SHAPES[type]).map(([name, field]) => [name, translate(field, dialect)]),
  );
}
