// The rules that hold alike for typed bytes, untyped bytes and JSON.
import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { define, expectError } from "../../../support/helpers";

const { IntSchema: Int, StringSchema: Text, enumOf, optionalKey, struct } = f;
const keep = { unknownFields: "keep" };
const bytes = (options, isUntyped) => ({
  open: (value, New, Old) => f.deserialize(f.serialize(value, isUntyped ? f.AnySchema : New, options), Old, keep),
  save: (value, Old, New) => f.deserialize(f.serialize(value, Old, options), New),
});

describe.each([
  ["bytes", bytes({})],
  ["bytes with references", bytes({ references: true })],
  ["untyped bytes", bytes({}, true)],
  [
    "JSON",
    {
      open: (value, New, Old) => jsonCodec(Old, keep).parse(jsonCodec(New).stringify(value)),
      save: (value, Old, New) => jsonCodec(New).parse(jsonCodec(Old, keep).stringify(value)),
    },
  ],
])("in %s", (_, { open, save }) => {
  describe("an unknown constant in a collection", () => {
    const span = (names, collect) => struct({ marks: collect(enumOf(names, { fallback: "other" })) });
    const types = (collect) =>
      [
        ["bold", "other", "strike", "code"],
        ["bold", "other"],
      ].map((names) => span(names, collect));
    const edited = (stored, marks, collect = f.arrayOf) => {
      const [New, Old] = types(collect);
      return save({ ...open({ marks: stored }, New, Old), marks }, Old, New).marks;
    };

    test.each([
      ["does not come back without a fallback", ["strike", "code"], ["bold"], ["bold"]],
      ["follows its fallback", ["strike"], ["bold", "other"], ["bold", "strike"]],
      ["comes back for each of fewer fallbacks", ["strike", "bold", "strike"], ["bold", "other"], ["bold", "strike"]],
      [
        "comes back at its index",
        ["code", "bold", "other"],
        ["other", "bold", "other", "bold"],
        ["code", "bold", "other", "bold"],
      ],
      ["leaves a fallback alone where there was none", ["bold", "other"], ["other", "other"], ["other", "other"]],
    ])("%s", (_, stored, marks, expected) => {
      expect(edited(stored, marks)).toEqual(expected);
    });

    test.each([
      ["one more fallback", ["strike"], ["other", "other"]],
      ["two constants that have moved", ["strike", "code"], ["bold", "other", "other"]],
      ["one of a constant and a real fallback", ["strike", "other"], ["other"]],
    ])("is refused after an edit that leaves %s", (_, stored, marks) => {
      expectError(() => edited(stored, marks), f.EncodeError, 'dropKept(object, "marks")');
    });

    test("comes back in a set, and in nested and optional lists", () => {
      expect([...edited(new Set(["strike"]), new Set(["bold", "other"]), f.setOf)]).toEqual(["bold", "strike"]);
      const nested = (item) => item.nullable().array().array().optional();
      expect(edited([[null], ["code"]], [["bold"], [null, "other"]], nested)).toEqual([["bold"], [null, "code"]]);
    });

    test.each([
      ["two members of a set", f.setOf, new Set(["strike", "code"])],
      ["a map", (item) => f.mapOf(Text, item), new Map([["a", "code"]])],
      ["a tuple", (item) => f.pair(struct({ a: item }), item), [{ a: "code" }, "code"]],
    ])("is refused on reading in %s", (_, collect, marks) => {
      expectError(() => open({ marks }, ...types(collect)), f.DecodeError, "marks");
    });
  });

  describe("keptKeys, dropKept and copyKept", () => {
    const shape = (names, more) => struct({ id: Int, dash: enumOf(names, { fallback: "solid" }), ...more });
    const [New, Old] = [
      shape(["solid", "dotted"], { z: optionalKey(Int), note: optionalKey(Text) }),
      shape(["solid"], {}),
    ];
    const value = { id: 1, dash: "dotted", z: 2, note: "n" };

    test("list the fields with something unknown", () => {
      expect(f.keptKeys(open(value, New, Old)).sort()).toEqual(["dash", "note", "z"]);
      expect(f.keptKeys(open({ id: 1, dash: "solid" }, shape(["solid", "dotted"], {}), Old))).toEqual([]);
      expect(f.keptKeys({})).toEqual([]);
    });

    test("forget one key or all, and leave copies alone", () => {
      const seen = open(value, New, Old);
      const copy = { ...seen };
      f.dropKept(seen, "dash");
      f.dropKept(seen, "z");
      f.dropKept(seen, "id");
      expect([f.keptKeys(seen), save(seen, Old, New)]).toEqual([["note"], { id: 1, dash: "solid", note: "n" }]);
      f.dropKept(seen);
      expect([Reflect.ownKeys(seen).length, save(copy, Old, New)]).toEqual([2, value]);
      expectError(() => f.dropKept(Object.freeze(copy)), f.SchemaError, "frozen");
    });

    test("give a copy that was made field by field what its original keeps", () => {
      expect(save(f.copyKept(open(value, New, Old), { id: 7, dash: "solid" }), Old, New)).toEqual({ ...value, id: 7 });
    });

    test("turn an unknown variant into its fallback when its tag is dropped", () => {
      const pay = (more) => f.taggedUnion("kind", { ...more, other: {} }, { fallback: "other" });
      const [Later, Earlier] = [pay({ card: { number: Text } }), pay({})];
      const seen = open({ kind: "card", number: "4111" }, Later, Earlier);
      expect(f.keptKeys(seen)).toEqual(["kind", "number"]);
      f.dropKept(seen, "kind");
      expect([f.keptKeys(seen), save(seen, Earlier, Later)]).toEqual([[], { kind: "other" }]);
    });
  });
});

test("an edit is refused that adds a constant which the stored enum lacks beside a kept one", () => {
  const span = (names) => struct({ marks: enumOf(names, { fallback: "other" }).array() });
  const [New, Old] = [span(["other", "code"]), span(["other", "blink"])];
  const seen = bytes({}).open({ marks: ["code"] }, New, Old);
  seen.marks.push("blink");
  expectError(() => f.serialize(seen, Old), f.EncodeError, "cannot be stored beside them");
  expectError(() => f.serialize([seen], Old.array()), f.EncodeError, "value[0].marks");
  f.dropKept(seen, "marks");
  expect(f.deserialize(f.serialize(seen, Old), Old)).toEqual({ marks: ["other", "blink"] });
});

test("with references, a collection of constants that two objects hold stays one", () => {
  const spans = (names) => struct({ marks: enumOf(names, { fallback: "other" }).array() }).array();
  const [New, Old, marks] = [spans(["other", "code"]), spans(["other"]), ["code"]];
  const { open, save } = bytes({ references: true });
  const seen = open([{ marks }, { marks }], New, Old);
  const back = save(seen, Old, New);
  expect([seen[0].marks === seen[1].marks, back[0].marks === back[1].marks, back[0].marks]).toEqual([
    true,
    true,
    marks,
  ]);
});

test("copyKept refuses an instance of another class, which would never write the data", () => {
  const Square = define("KeptSquare", { id: Int });
  const seen = bytes({}).open({ id: 1, z: 2 }, struct({ id: Int, z: Int }), Square);
  expectError(() => f.copyKept(seen, new (class Line {})()), f.SchemaError, "another class");
  expect(f.keptKeys(f.copyKept(seen, new Square()))).toEqual(["z"]);
});
