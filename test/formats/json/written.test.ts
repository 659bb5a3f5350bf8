// What a codec writes, it reads, and the schema of its output accepts.
import Ajv7 from "ajv";
import Ajv from "ajv/dist/2020";
import addFormats from "ajv-formats";
import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { dump } from "../../support/generator/routes";
import { generate, NEWEST, programOf } from "../../support/generator/types";
import { define, expectError, make } from "../../support/helpers";

const { FloatSchema: Float, struct } = f;
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 0);
const options = { strict: true, ownProperties: true, code: { optimize: false } };
const VALIDATORS = {
  "draft-2020-12": addFormats(new Ajv(options)),
  "draft-07": addFormats(new Ajv7({ ...options, allowUnionTypes: true })),
};

/** Writes the value on both back ends, holds the text against the schema, and gives what is read. */
function expectAccepted(type, value, codecOptions?, target = "draft-2020-12") {
  const codecs = [true, false].map((codegen) => jsonCodec(type, { nonFinite: "string", ...codecOptions, codegen }));
  const [generated, general] = codecs.map((codec) => {
    const [text, data] = [codec.stringify(value), codec.toJson(value)];
    return { text, data, parsed: codec.parse(text), read: codec.fromJson(data) };
  });
  expect(generated).toEqual(general);
  const accepts = VALIDATORS[target].compile(codecs[0].jsonSchema({ io: "output", target }));
  expect([general.text, accepts(JSON.parse(general.text)) || accepts.errors]).toEqual([general.text, true]);
  return general.parsed;
}

test("for random types", () => {
  let count = 0;
  for (let seed = FIRST_SEED; seed < FIRST_SEED + 120; seed++) {
    const { root, draw, features } = generate(seed);
    if (features.has("adapter") || features.has("untyped beyond JSON")) continue;
    const { type, real, registry } = programOf(root, NEWEST);
    const value = real(draw(NEWEST).model);
    const codecOptions = { registry, unknownFields: seed % 3 ? "skip" : "refuse" };
    try {
      const read = expectAccepted(type, value, codecOptions, Object.keys(VALIDATORS)[seed % 2]);
      expect([seed, dump(read)]).toEqual([seed, dump(value)]);
      count++;
    } catch (error) {
      if (!(error instanceof f.EncodeError && /would be (written|read) as/.test(error.message))) throw error;
    }
  }
  expect(count).toBeGreaterThan(80);
});

test.each([
  [Float.refine({ minimum: 0.1, maximum: 0.1 }), [0.1, Math.fround(0.1), 0.099999998, 0.100000005]],
  [Float.refine({ minimum: -0.7, maximum: 0 }).nullable(), [-0.7, -0.70000001, 1e-50, -0, null]],
  [Float.refine({ minimum: 0, maximum: 3.4028234e38 }), [-1e-50, 3.40282356e38]],
  [Float.refine({ exclusiveMinimum: 0.1, exclusiveMaximum: 1 }), [0.10000001, 0.99999996]],
  [Float.refine({ multipleOf: 0.1 }), [0.3, Math.fround(0.3)]],
  [f.DoubleSchema.refine({ multipleOf: 0.01 }), [19.99, 0.07]],
  [f.IntSchema.refine({ multipleOf: 0.1 }), [3]],
  [URL, ["https://example.org/?a=b|c", "https://example.org/a^b%zz", "a:", "data:,a b"].map((text) => new URL(text))],
  [Date, [new Date(8.64e15), new Date(-8.64e15), new Date("+010000-01-01T00:00:00Z")]],
  ...[f.IntSchema, f.SafeIntSchema, Float, Number].map((number) => [
    struct({ a: number, b: f.arrayOf(number) }),
    [{ a: -0, b: [-0] }],
  ]),
])("at the edges: case %#", (type, values) => {
  for (const value of values) expectAccepted(type, value);
});

test("the limits of a float are widened by no more than rounding needs, and only in the output", () => {
  const Share = jsonCodec(Float.refine({ minimum: -1, maximum: 0.1 }));
  expect(Share.jsonSchema({ io: "output" })).toMatchObject({ minimum: -1.0000001, maximum: 0.10000001 });
  expect(Share.jsonSchema()).toMatchObject({ minimum: -1, maximum: 0.1 });
  expect(jsonCodec(f.IntSchema.refine({ multipleOf: 5 })).jsonSchema({ io: "output" }).multipleOf).toBe(5);
});

describe("a value that would break a rule once it is read", () => {
  const Gauge = define("Gauge", { level: Float }, { typed: true });

  test.each([
    [Float, (x) => x, (x) => x],
    [struct({ a: Float.nullable() }), (a) => ({ a }), ({ a }) => a],
    [f.schemaOfClass(Gauge), (level) => make(Gauge, { level }), ({ level }) => level],
    [f.setOf(f.union(String, Float)), (x) => new Set([x]), ([x]) => x],
    [f.mapOf(String, f.tuple(Float)), (x) => new Map([["a", [x]]]), (map) => map.get("a")[0]],
    [f.recordOf(f.either(Float, String)), (left) => ({ a: { left } }), ({ a }) => a.left],
    [Float.map(String, Number), String, Number],
  ])("is not written: case %#", (type, wrap, unwrap) => {
    const Small = type.refine((value) => unwrap(value) <= 0.1, "is too large");
    const codec = jsonCodec(Small);
    for (const write of [codec.stringify, codec.toJson])
      expectError(() => write(wrap(0.1)), f.EncodeError, "is too large. That is so once it is read");
    expect(Number(unwrap(expectAccepted(Small, wrap(0.09))))).toBe(Math.fround(0.09));
  });

  test("may be a UUID in capitals", () => {
    const codec = jsonCodec(f.UuidSchema.refine({ pattern: /^[^a-f]*$/ }));
    expectError(() => codec.toJson("123E4567-E89B-12D3-A456-426614174000"), f.EncodeError, "must match");
  });
});
