import assert from "node:assert/strict";
import { test } from "node:test";
import * as f from "fatewire";
import { tableOf } from "./shared.mjs";

const varint = { count: "varint" };
const letters = f.ordinal(["A", "B", "C"]);
const primitiveArray = (Kind, convert) => [
  f.typedArrayOf(Kind, varint),
  (json) => Kind.from(JSON.parse(json), convert),
];

/** Our schema for each of Alpine's codecs, and how to read its value if that is not plain JSON. */
const CODECS = {
  boolean: [f.BooleanSchema],
  byte: [f.ByteSchema],
  short: [f.ShortSchema],
  int: [f.IntSchema],
  varint: [f.VarIntSchema],
  long: [f.LongSchema, BigInt],
  float: [f.FloatSchema],
  double: [f.DoubleSchema],
  string: [f.VarStringSchema],
  "boolean[]": [f.BooleanSchema.list()],
  "byte[]": primitiveArray(Int8Array),
  "short[]": primitiveArray(Int16Array),
  "int[]": primitiveArray(Int32Array),
  "long[]": primitiveArray(BigInt64Array, BigInt),
  "float[]": primitiveArray(Float32Array),
  "double[]": primitiveArray(Float64Array),
  uuid: [f.UuidSchema],
  "list(string)": [f.VarStringSchema.list()],
  "nullable(int)": [f.IntSchema.nullable()],
  "optional(string)": [f.VarStringSchema.optional(), (json) => (json === "absent" ? undefined : JSON.parse(json))],
  "ordinal(A,B,C)": [letters],
  "map(string,varint)": [f.mapOf(f.VarStringSchema, f.VarIntSchema, varint), (json) => new Map(JSON.parse(json))],
  "either(int,string)": [f.either(f.IntSchema, f.VarStringSchema)],
  unit: [f.unit()],
  "template(string,ordinal(A,B,C),int)": [
    f.template(
      [f.VarStringSchema, (row) => row[0]],
      [letters, (row) => row[1]],
      [f.IntSchema, (row) => row[2]],
      (...row) => row,
    ),
  ],
};

for (const [codec, json, hex] of tableOf("vectors/alpine.tsv", "\t").slice(1)) {
  test(`Alpine's ${codec} ${json}`, () => {
    const [schema, parse = JSON.parse] = CODECS[codec];
    for (const codegen of [true, false]) {
      assert.equal(Buffer.from(f.encode(parse(json), schema, { codegen })).toString("hex"), hex);
      assert.deepEqual(f.decode(Buffer.from(hex, "hex"), schema, { codegen }), parse(json));
    }
  });
}
