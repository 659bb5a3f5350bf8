import * as f from "fatewire";

const TEXTS = [
  "",
  "a",
  "007",
  "undefined NaN",
  "é世😀",
  "\ufeff\0",
  'a"\\\n',
  "long enough to be joined with others ".repeat(3),
];
const JSON_VALUES = [null, 1, 0.5, "x", true, [], [1, [2]], { a: 1, b: { c: [null] } }, [{ k: 1 }, { k: 2 }]];
const OTHER_VALUES = [5n, new Date(0), new Set([1, "a"]), new Map([[1, { a: undefined }]]), Int16Array.of(1), NaN];
const bytesAdapter = f.adapter({ write: (w, n) => w.writeShort(n), read: (r) => r.readShort() });

/** Copies with the classes of this realm, which `structuredClone` does not do inside Jest. */
export function copy(value) {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date || value instanceof URL) return new value.constructor(value);
  if (ArrayBuffer.isView(value)) return value.slice();
  if (value instanceof Set || value instanceof Map) return new value.constructor([...value].map(copy));
  return Array.isArray(value) ? value.map(copy) : Object.fromEntries(Object.entries(value).map(copy));
}

/** A schema, its values, and the feature that some routes treat differently. */
export const LEAVES = [
  [f.BooleanSchema, [true, false]],
  [f.ByteSchema, [-128, 0, 127]],
  [f.ShortSchema, [-32768, 1, 32767]],
  [f.IntSchema, [-(2 ** 31), 0, 64, 2 ** 31 - 1]],
  [f.VarIntSchema, [-1, 127, 128]],
  [f.UnsignedByteSchema, [0, 255]],
  [f.UnsignedShortSchema, [0, 65535]],
  [f.UnsignedIntSchema, [0, 2 ** 32 - 1]],
  [f.LongSchema, [-(2n ** 63n), 0n, 2n ** 63n - 1n]],
  [f.VarLongSchema, [-1n, 300n]],
  [f.UnsignedLongSchema, [0n, 2n ** 64n - 1n]],
  [f.SafeIntSchema, [0, -(2 ** 53 - 1), 2 ** 40]],
  [f.FloatSchema, [0.5, Math.fround(0.1), -3]],
  [f.DoubleSchema, [0.1, 1e308, 5e-324, 2]],
  [f.DoubleSchema, [NaN, Infinity, -Infinity]],
  [f.CharSchema, ["a", "\0", "世"]],
  [f.StringSchema, TEXTS],
  [f.VarStringSchema, TEXTS],
  [f.UuidSchema, ["123e4567-e89b-12d3-a456-426614174000"]],
  [f.DateSchema, [new Date(0), new Date(-1), new Date(8.64e15)]],
  [f.BytesSchema, [Uint8Array.of(), Uint8Array.of(0, 255, 7)]],
  [f.DoubleSchema.array(), [[], [1, 2.5, 3, 4, 5]]],
  [f.Float64ArraySchema, [Float64Array.of(), Float64Array.of(0.1, 2)]],
  [f.enumOf({ Low: 1, High: 7 }), [1, 7]],
  [f.enumOf({ Open: "open", Paid: "paid" }), ["open", "paid"]],
  [f.ordinal(["a", "b"]), ["a", "b"]],
  [f.unit(), [null], "constant"],
  [f.unit("on"), ["on"], "constant"],
  [URL, [new URL("https://example.org/a?b"), new URL("https://example.org/?a=b|c")]],
  [f.IntSchema.map((n) => `${n} mm`, parseInt), ["1 mm", "-20 mm"]],
  [f.union(f.IntSchema, f.StringSchema, f.BooleanSchema), [1, "1", true]],
  [f.AnySchema, JSON_VALUES, "untyped"],
  [f.AnySchema, OTHER_VALUES, "untyped beyond JSON"],
  [bytesAdapter, [0, 258], "adapter"],
];

/** A schema without its rule and with it, the values that meet the rule, and one that breaks it. */
export const RULED_LEAVES = [
  [f.IntSchema, (schema) => schema.refine((n) => n !== 13, "is unlucky"), [1, 12], 13],
  [f.DoubleSchema, (schema) => schema.refine({ minimum: 0, maximum: 30 }, "is unlucky"), [0, 29.5], 30.5],
  [f.FloatSchema, (schema) => schema.refine({ maximum: 0.1 }, "is unlucky"), [-1, Math.fround(0.1)], 0.5],
  [f.DoubleSchema, (schema) => schema.refine({ multipleOf: 0.1 }, "is unlucky"), [0.3, 2], 0.25],
  [f.StringSchema, (schema) => schema.refine({ minLength: 2 }, "is unlucky"), ["ab", "😀😀"], "😀"],
  [f.IntSchema.array(), (schema) => schema.refine({ maxItems: 1 }, "is unlucky"), [[], [1]], [1, 2]],
  [
    f.AnySchema,
    (schema) => schema.refine((any) => typeof any === "object", "is unlucky"),
    [{ a: 1 }, [1]],
    1,
    "untyped",
  ],
];
