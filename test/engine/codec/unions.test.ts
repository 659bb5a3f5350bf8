import * as f from "fatewire";
import { bytesOf, define, expectError, hex, make, viaStream } from "../../support/helpers";

const { DoubleSchema: Double, EncodeError, FloatSchema: Float, IntSchema: Int, StringSchema: Text, struct, union } = f;
const again = (value, type) => f.decode(f.encode(value, type), type);
const Id = f.LongSchema.map(Number, BigInt);
const Point = f.template([Int, (point) => Number(point.x)], (x) => ({ x }));
const deep = (leaf, levels = 8) => (levels === 0 ? leaf : { a: deep(leaf, levels - 1) });
const deepStruct = (leaf, levels = 8) => struct(levels === 0 ? leaf : { a: deepStruct(leaf, levels - 1) });

describe("a union picks the variant that gives the value back", () => {
  test.each([
    ["a conversion", union(Id, Text), ["007", 7, ""]],
    ["a conversion in a list", union(Id.array(), Text.array()), [["007"], [7]]],
    [
      "a template",
      union(Point, struct({ x: Int, y: Int }), struct({ x: Text })),
      [{ x: 1 }, { x: 1, y: 2 }, { x: "1" }],
    ],
    [
      "an adapter",
      union(f.adapter({ write: (w, v) => w.writeInt(Number(v)), read: (r) => r.readInt() }), Text),
      ["007", 7],
    ],
    [
      "a custom struct",
      union(
        new f.CustomStructSchema(
          "N",
          ["n"],
          [Int],
          (v) => [Number(v)],
          ([n]) => n,
        ),
        Text,
      ),
      ["007", 7],
    ],
    ["negative zero", union(Int, Double), [-0, 0]],
    ["an upper-case UUID", union(f.UuidSchema, Text), ["123E4567-E89B-12D3-A456-426614174000"]],
    ["a float deep down", union(deepStruct({ n: Float }), deepStruct({ n: Double })), [deep({ n: 0.1 })]],
    [
      "keys deep down",
      union(deepStruct({ p: Int }), deepStruct({ p: Int, q: Int })),
      [deep({ p: 1, q: 2 }), deep({ p: 1 })],
    ],
    ["an either", union(f.either(Int, Int), f.either(Text, Text)), [{ left: "s" }]],
  ])("%s", (_, type, values) => {
    for (const value of values) expect([again(value, type), viaStream(value, type)]).toStrictEqual([value, value]);
  });

  test.each([
    [union(Id, f.BooleanSchema), "007"],
    [union(Point, Text), { x: 1, y: 2 }],
    [union(deepStruct({ p: Int }), deepStruct({ p: Int, q: Int })), deep({ p: 1, q: 1.5 })],
  ])("or refuses (%#)", (type, value) => {
    expectError(() => f.encode(value, type), EncodeError, "no variant of the union gives");
  });

  test("also for a recursive union whose variants differ only at the end", () => {
    const Chain = union(struct({ next: () => Chain, n: Int }), struct({ next: () => Chain, n: Text }), f.unit());
    const value = Array.from({ length: 100 }).reduce((next) => ({ next, n: "s" }), null);
    expect(again(value, Chain)).toEqual(value);
  });
});

describe("taggedUnion", () => {
  const Entry = f.taggedUnion("kind", {
    credit: { cents: Int },
    debit: { cents: Int, memo: Text.optional() },
    closed: {},
  });

  test("stores the index of the variant and its fields", () => {
    expect(hex(f.encode({ kind: "debit", cents: 2 }, Entry))).toBe(hex(bytesOf("01 00000002 00")));
    const values = [{ kind: "closed" }, { kind: "credit", cents: 1 }, { kind: "debit", cents: 2, memo: "m" }];
    expect([again(values, Entry.array()), f.deserialize(f.serialize(values, Entry.array()))]).toStrictEqual([
      values,
      values,
    ]);
  });

  test.each([
    [{ kind: "debit", cents: 1.5 }, "value.cents", "32-bit integer"],
    [{ kind: "fee" }, "value.kind", 'one of "credit", "debit", "closed", got "fee"'],
    [{ kind: "closed", cents: 1 }, "value.cents", "would be lost"],
    [null, "value", "expected"],
  ])("an error about %j names the place", (value, path, message) => {
    expect(expectError(() => f.encode([value], Entry.array()), EncodeError, message).path).toBe(
      path.replace("value", "value[0]"),
    );
  });

  test("refuses a field with the name of the key", () => {
    expectError(() => f.taggedUnion("kind", { a: { kind: Int } }), f.SchemaError, '"kind"');
  });
});

test.each([
  [f.setOf(Float), new Set([0.3, 0.1 + 0.2])],
  [f.setOf(union(Text, Float).nullable()), new Set([0.3, 0.1 + 0.2])],
  [f.setOf(f.UuidSchema), new Set(["a", "A"].map((digit) => `${digit}23e4567-e89b-12d3-a456-426614174000`))],
  [
    f.mapOf(Int.map(Number, Math.round), Int),
    new Map([
      [1.1, 1],
      [1.2, 2],
    ]),
  ],
])("members that become equal once stored are refused (%#)", (type, value) => {
  expectError(() => f.encode(value, type), EncodeError, "both stored as");
});

test("members that are only alike stay apart", () => {
  const Box = define("Box", { n: Int });
  expect(again(new Set([make(Box, { n: 1 }), make(Box, { n: 1 })]), f.setOf(Box)).size).toBe(2);
  expect(again(new Set([new Date(1), new Date(1)]), f.setOf(Double.map((ms) => new Date(ms), Number))).size).toBe(2);
});

test("the code that an open union gets once it has met its classes reads and writes the same", () => {
  const Base = define("Base", {}, { typed: true });
  const classes = Array.from({ length: 30 }, (_, i) => define(`Sub${i}`, { [`n${i}`]: Int }, { Base }));
  const values = Array.from({ length: 900 }, (_, i) => make(classes[i % 30], { [`n${i % 30}`]: i }));
  const type = f.arrayOf(Base);
  expect(hex(f.encode(values, type))).toBe(hex(f.encode(values, type, { codegen: false })));
  expect([
    again(values, type),
    viaStream(values, type),
    viaStream(values, type, type, { references: true }),
  ]).toStrictEqual([values, values, values]);
  values[870].n0 = 0.5;
  expect(expectError(() => f.encode(values, type), EncodeError, "integer").path).toBe("value[870].n0");
});
