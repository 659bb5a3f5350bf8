import fc from "fast-check";
import * as f from "fatewire";
import { define, make } from "./helpers";

const string = fc.string({ unit: "grapheme", maxLength: 50 });
const name = fc.oneof(fc.string({ maxLength: 4 }), fc.constantFrom("toString", 'a"\\\n', "${x}", "*/", "\u2028"));
const integer = (bits, signed) =>
  fc.integer(signed ? { min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 } : { min: 0, max: 2 ** bits - 1 });
const long = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const few = { maxLength: 3 };

/** A schema, with the arbitrary of its values. */
const LEAVES = [
  [f.BooleanSchema, fc.boolean()],
  [f.ByteSchema, integer(8, true)],
  [f.ShortSchema, integer(16, true)],
  [f.IntSchema, integer(32, true)],
  [f.VarIntSchema, integer(32, true)],
  [f.UnsignedByteSchema, integer(8, false)],
  [f.UnsignedShortSchema, integer(16, false)],
  [f.UnsignedIntSchema, integer(32, false)],
  [f.LongSchema, long],
  [f.VarLongSchema, long],
  [f.UnsignedLongSchema, long.map((value) => BigInt.asUintN(64, value))],
  [f.FloatSchema, fc.float()],
  [f.DoubleSchema, fc.double()],
  [f.CharSchema, fc.constantFrom("a", "\0", "世")],
  [f.StringSchema, string],
  [f.VarStringSchema, string],
  [f.UuidSchema, fc.uuid()],
  [f.DateSchema, fc.date({ noInvalidDate: true })],
  [f.BytesSchema, fc.uint8Array()],
  [f.DoubleSchema.array(), fc.array(fc.double())],
  [f.Float64ArraySchema, fc.float64Array()],
  [f.enumOf(["a", "b"]), fc.constantFrom("a", "b")],
  [f.ordinal(["a", "b"]), fc.constantFrom("a", "b")],
  [f.unit(), fc.constant(null)],
  [f.SafeIntSchema, fc.maxSafeInteger()],
  [f.union(f.IntSchema, f.StringSchema, f.BooleanSchema), fc.oneof(integer(32, true), string, fc.boolean())],
];

const objectOf = (fields) =>
  fc
    .tuple(...fields.map(([, [, values]]) => values))
    .map((values) => Object.fromEntries(fields.map(([key], i) => [key, values[i]])));
const schemasOf = (fields) => Object.fromEntries(fields.map(([key, [schema]]) => [key, schema]));

/** Draws a schema, with the arbitrary of its values. */
export const { typed } = fc.letrec((tie) => {
  const fields = fc.uniqueArray(fc.tuple(name, tie("typed")), { minLength: 1, maxLength: 4, selector: ([key]) => key });
  const two = fc.tuple(tie("typed"), tie("typed"));
  return {
    typed: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...LEAVES),
      tie("typed").map(([schema, values]) => [f.arrayOf(schema), fc.array(values, few)]),
      tie("typed").map(([schema, values]) => [
        f.setOf(schema, { count: "varint" }),
        fc.array(values, few).map((items) => new Set(items)),
      ]),
      tie("typed").map(([schema, values]) => [f.nullable(schema), fc.option(values)]),
      tie("typed").map(([schema, values]) => [f.optional(schema), fc.option(values, { nil: undefined })]),
      tie("typed").map(([schema, values]) => [
        f.recordOf(schema),
        fc.array(fc.tuple(name, values), few).map(Object.fromEntries),
      ]),
      two.map(([[a, as], [b, bs]]) => [
        f.mapOf(a, b),
        fc.array(fc.tuple(as, bs), few).map((entries) => new Map(entries)),
      ]),
      two.map(([[a, as], [b, bs]]) => [f.pair(a, b), fc.tuple(as, bs)]),
      two.map(([[a, as], [b, bs]]) => [
        f.either(a, b),
        fc.oneof(
          as.map((left) => ({ left })),
          bs.map((right) => ({ right })),
        ),
      ]),
      fc.tuple(two, fc.boolean(), fc.boolean()).map(([parts, ...isTyped]) => {
        const classes = parts.map(([part], i) => define(`Variant${i}`, { part }, { typed: isTyped[i] }));
        return [
          f.union(...classes),
          fc.oneof(...parts.map(([, values], i) => values.map((part) => make(classes[i], { part })))),
        ];
      }),
      fc.tuple(fields, fields).map((lists) => {
        const variants = lists.map((list) => list.filter(([key]) => key !== "kind"));
        return [
          f.taggedUnion("kind", { ...variants.map(schemasOf) }),
          fc.oneof(...variants.map((list, tag) => objectOf(list).map((parts) => ({ ...parts, kind: String(tag) })))),
        ];
      }),
      fields.map((list) => [f.struct(schemasOf(list)), objectOf(list)]),
      fc.tuple(fields, fc.boolean()).map(([list, isTyped]) => {
        const Class = define("Random", schemasOf(list), { typed: isTyped });
        return [Class, objectOf(list).map((values) => make(Class, values))];
      }),
    ),
  };
});
