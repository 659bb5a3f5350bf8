import * as f from "fatewire";
import { define } from "../../support/helpers";

const { DoubleSchema: Double, FloatSchema: Float, IntSchema: Int, LongSchema: Long, StringSchema: Text, struct } = f;
const recorded = (...types) =>
  new f.SchemaHistory(JSON.stringify(types.reduce((history, type) => history.record(type), new f.SchemaHistory())));
const risks = (findings) => findings.filter(({ kind }) => kind !== "layout").map(({ kind, path }) => `${kind} ${path}`);

test.each([
  [Int, Int.refine({ minimum: 1 })],
  [Int.refine({ maximum: 30 }), Int.refine({ maximum: 29 })],
  [Double, Double.refine({ minimum: 0 })],
  [Float, Float.refine({ exclusiveMinimum: -1 })],
  [Double.refine({ minimum: 0 }), Double.refine({ exclusiveMinimum: 0 })],
  [Double.refine({ multipleOf: 0.05 }), Double.refine({ multipleOf: 0.1 })],
  [Long.refine({ maximum: 2n ** 60n + 1n }), Long.refine({ maximum: 2n ** 60n })],
  [Text.refine({ minLength: 1 }), Text.refine({ minLength: 2 })],
  [Text, Text.refine({ format: "email" })],
  [Text, Text.refine({ pattern: /a b/ })],
  [Int.array().refine({ maxItems: 9 }), Int.array().refine({ maxItems: 8 })],
  [Int.optional(), Int.optional().refine({ minimum: 1 })],
  [Int.map(String, Number), Int.refine({ minimum: 1 }).map(String, Number)],
  [f.union(Int, Text), f.union(Int, Text.refine({ maxLength: 1 }))],
])("a stricter keyword is unreadable, and a looser one is so for old readers: case %#", (...types) => {
  const [loose, strict] = types.map((a) => struct({ a }));
  expect(risks(recorded(loose).check(strict))).toEqual(["unreadable value.a"]);
  expect(risks(recorded(strict).checkOldReaders(loose))).toEqual(["unreadable value.a"]);
  expect([recorded(strict).check(loose), recorded(loose).checkOldReaders(strict)]).toEqual([[], []]);
  expect([recorded(strict).check(strict), recorded(strict).checkOldReaders(strict)]).toEqual([[], []]);
});

test.each([
  [Int.refine({ exclusiveMinimum: 0 }), Int.refine({ minimum: 1 }), []],
  [Int.refine({ minimum: 1 }), Long.refine({ exclusiveMinimum: 0.5 }), []],
  [f.UnsignedByteSchema, Int.refine({ minimum: 0, maximum: 255, multipleOf: 1 }), []],
  [f.UnsignedByteSchema, Int.refine({ maximum: 254 }), ["unreadable value"]],
  [Text, Text.refine({ minLength: 0 }), []],
  [f.enumOf(["ab", "c"]), Text.refine({ maxLength: 2 }), []],
  [f.enumOf(["ab", "c"]), Text.refine({ maxLength: 1 }), ["unreadable value"]],
  [Float.refine({ maximum: 0.1 }), Float.refine({ maximum: 0.1 }), []],
  [Float.refine({ maximum: 0.1 }), Double.refine({ maximum: 0.1 }), ["unreadable value"]],
  [Text, Int.refine({ minimum: 1 }).migrate(Text, Number), []],
])("what counts is whether a stored value can break it: case %#", (before, after, found) => {
  expect(risks(recorded(before).check(after))).toEqual(found);
});

test("each field is held against its own keywords, also under a new name and in a subclass", () => {
  const Positive = Int.refine({ minimum: 1 });
  const zoo = (fields) => {
    const Animal = define("Animal", {}, { typed: true });
    define("Bird", fields, { Base: Animal });
    return struct({ all: f.arrayOf(Animal) });
  };
  const before = zoo({ eggs: Int, legs: Positive, wings: Int });
  const after = zoo({ eggs: Positive, feet: [Positive, { aliases: ["legs"] }], wings: Positive });
  expect(risks(recorded(before).check(after))).toEqual(["unreadable value.all[].eggs", "unreadable value.all[].wings"]);
});

test("an entry remembers the keywords of every program with its version", () => {
  const upTo = (maximum) => struct({ nights: Int.refine({ maximum }) });
  const history = recorded(upTo(30), upTo(60), upTo(30));
  expect(Object.values(history.toJSON())[1].keywords).toEqual([
    ['value.nights ["maximum",30]'],
    ['value.nights ["maximum",60]'],
  ]);
  expect(history.check(upTo(45))[0].message).toMatch("may break the rule maximum: 45");
  expect(history.checkOldReaders(upTo(45))[0].message).toMatch("may break the rule maximum: 30");
  expect(JSON.stringify(recorded(struct({ nights: Int })))).not.toMatch("keywords");
});
