import Ajv7 from "ajv";
import Ajv from "ajv/dist/2020";
import fc from "fast-check";
import * as f from "fatewire";
import { fromJson, jsonCodec, jsonSchemaOf, toJson } from "fatewire/json";
import { define, expectError } from "../../support/helpers";
import { typed } from "../../support/random-types";

const ajv = new Ajv({ validateFormats: false, ownProperties: true, strict: true, code: { optimize: false } });

test("a class has a definition, and only what cannot be supplied is required", () => {
  const Node = define("Tree/Node", {
    id: f.UnsignedByteSchema,
    next: f.optionalKey(() => Node),
    note: f.nullable(String),
  });
  const object = {
    type: "object",
    properties: {
      id: { type: "integer", minimum: 0, maximum: 255 },
      next: { $ref: "#/$defs/Tree_Node" },
      note: { type: ["string", "null"] },
    },
    required: ["id"],
  };
  expect(jsonSchemaOf(Node)).toEqual({
    $schema: "https://json-schema.org/draft/2020-12/schema",
    ...object,
    $defs: { Tree_Node: object },
  });
  expect(jsonSchemaOf(Node, { unknownFields: "refuse" }).additionalProperties).toBe(false);
});

test("subclasses and recursion without a class are described", () => {
  const Shape = define("Shape", { id: Number }, { typed: true });
  define("Circle", { radius: Number }, { Base: Shape });
  const Nested = f.union(
    Shape,
    f.arrayOf(() => Nested),
  );
  const accepts = ajv.compile(jsonSchemaOf(Nested));
  const inputs = [
    [[{ id: 1 }], { $type: "Circle", id: 1, radius: 2 }],
    [[{ $type: "Circle", id: 1 }]],
    { $type: "Other", id: 1 },
  ];
  expect(inputs.map((json) => accepts(json))).toEqual([true, false, false]);
});

test("a type with no JSON is refused with its path", () => {
  expectError(
    () => jsonSchemaOf(f.struct({ a: f.adapter({ write() {}, read() {} }) })),
    f.SchemaError,
    /value\.a: an adapter/,
  );
});

const REPLACEMENTS = [null, true, -1, 0.5, 1e40, "", "x", [], [null], {}];

/** Copies of the JSON, each with one part replaced, removed or added. */
function* mutations(json) {
  yield* REPLACEMENTS;
  if (typeof json !== "object" || json === null) return;
  yield Array.isArray(json) ? [...json, 1] : { ...json, extra: 1 };
  for (const key of Object.keys(json)) {
    for (const part of [undefined, ...mutations(json[key])]) {
      const entries = Object.entries(json)
        .map((entry) => (entry[0] === key ? [key, part] : entry))
        .filter(([, item]) => item !== undefined);
      yield Array.isArray(json) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
    }
  }
}

const emptyKeysIn = (json) => JSON.stringify(json).split('"":').length;

function outcome(work) {
  try {
    return { value: work() };
  } catch (error) {
    if (error instanceof f.FatewireError && !error.cause) return { error };
    throw error;
  }
}

test("random schemas: JSON comes back, both back ends agree, and Ajv agrees with fromJson", () => {
  const counts = { written: 0, refused: 0 };
  const cases = typed.chain(([schema, values]) =>
    fc.tuple(fc.constant(schema), values, fc.constantFrom("skip", "refuse")),
  );
  fc.assert(
    fc.property(cases, ([schema, value, unknownFields]) => {
      const { value: json, error } = outcome(() => toJson(value, schema));
      if (error) return expect(error.message).toMatch(/would be read as|only one of the two/);
      counts.written++;
      expect(fromJson(json, schema, { unknownFields })).toEqual(value);
      const accepts = ajv.compile(jsonSchemaOf(schema, { unknownFields }));
      expect(accepts(JSON.parse(JSON.stringify(json)))).toBe(true);
      for (const mutated of [...mutations(json)].slice(0, 60)) {
        const [generated, closures] = [true, false].map((codegen) =>
          outcome(() => fromJson(mutated, schema, { unknownFields, codegen })),
        );
        expect([generated.value, generated.error?.issues]).toEqual([closures.value, closures.error?.issues]);
        // JSON Schema cannot say that two keys must differ, or that just one variant may fit.
        if (!generated.error || /read as one value|exactly one of Variant/.test(generated.error.message)) continue;
        // Ajv does not miss a required key that is the empty string.
        if (emptyKeysIn(mutated) < emptyKeysIn(json) || generated.error.issues.some(({ path }) => path.at(-1) === ""))
          continue;
        counts.refused++;
        if (accepts(mutated)) throw new Error(`Ajv accepts ${JSON.stringify(mutated)}. ${generated.error.message}`);
      }
    }),
    { seed: 20261221, numRuns: Number(process.env.RUNS ?? 80) },
  );
  expect(counts.written).toBeGreaterThan(60);
  expect(counts.refused).toBeGreaterThan(600);
});

describe.each([
  ["draft-2020-12", Ajv],
  ["draft-07", Ajv7],
])("random schemas, through the codec and %s:", (target, Validator) => {
  const formats = { uuid: true };
  const validator = new Validator({
    formats,
    ownProperties: true,
    strict: true,
    allowUnionTypes: target === "draft-07",
    code: { optimize: false },
  });

  test("the output fits both schemas and comes back, and Ajv agrees with the reader", () => {
    const counts = { written: 0, refused: 0, read: 0 };
    const allOptions = fc.record({
      unknownFields: fc.constantFrom("skip", "refuse", "keep"),
      nulls: fc.constantFrom("refuse", "absent"),
      naming: fc.constantFrom(undefined, (name) => `the ${name}`),
      nonFinite: fc.constant("string"),
    });
    const cases = typed.chain(([schema, values]) => fc.tuple(fc.constant(schema), values, allOptions));
    fc.assert(
      fc.property(cases, ([schema, value, options]) => {
        const [codec, closures] = [true, false].map((codegen) => jsonCodec(schema, { ...options, codegen }));
        const { value: json, error } = outcome(() => codec.toJson(value));
        if (error) return expect(error.message).toMatch(/would be read as|only one of the two/);
        counts.written++;
        expect([codec.stringify(value), closures.stringify(value)]).toEqual(Array(2).fill(JSON.stringify(json)));
        expect(codec.fromJson(json)).toEqual(value);
        const [isInput, isOutput] = ["input", "output"].map((io) =>
          validator.compile(codec.jsonSchema({ io, target })),
        );
        expect([isInput(json), isOutput(json)]).toEqual([true, true]);
        for (const mutated of [...mutations(json)].slice(0, 60)) {
          const [read, byClosures] = [codec, closures].map((each) => outcome(() => each.fromJson(mutated)));
          expect([read.value, read.error?.issues]).toEqual([byClosures.value, byClosures.error?.issues]);
          const parsed = outcome(() => codec.parse(JSON.stringify(mutated)));
          const fromData = outcome(() => closures.fromJson(JSON.parse(JSON.stringify(mutated))));
          expect([parsed.value, parsed.error?.issues]).toStrictEqual([fromData.value, fromData.error?.issues]);
          // Ajv does not miss a required key that is the empty string, and cannot say that two keys must differ.
          const isBeyondAjv = ({ path, code }) => path.at(-1) === "" || code === "uniqueItems";
          if (emptyKeysIn(mutated) < emptyKeysIn(json) || read.error?.issues.some(isBeyondAjv)) continue;
          counts[read.error ? "refused" : "read"]++;
          if (read.error && (isInput(mutated) || isOutput(mutated)))
            throw new Error(`Ajv accepts ${JSON.stringify(mutated)}. ${read.error.message}`);
          const again = read.error ? undefined : outcome(() => codec.toJson(read.value));
          if (again && !again.error) expect([mutated, isOutput(again.value)]).toEqual([mutated, true]);
        }
      }),
      { seed: 20261224, numRuns: Number(process.env.RUNS ?? 40) },
    );
    expect(Math.min(20 * counts.written, 2 * counts.refused, 10 * counts.read)).toBeGreaterThan(600);
  });
});
