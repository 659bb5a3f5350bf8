import * as f from "fatewire";
import { expectError } from "../../../support/helpers";

const { IntSchema: Int, arrayOf, enumOf, setOf, struct } = f;
const [keep, references] = [{ unknownFields: "keep" }, { references: true }];
const open = (value, New, Old) => f.deserialize(f.serialize(value, New, references), Old, keep);
const trip = (bytes, Old) => f.serialize(f.deserialize(bytes, Old, keep), Old, references);
const save = (value, Old, New) => f.deserialize(trip(trip(f.serialize(value, Old, references), Old), Old), New);

describe("a shared list of constants", () => {
  const [Known, Later] = [enumOf(["a", "other"], { fallback: "other" }), enumOf(["a", "other", "new"])];
  const rows = (Mark) => struct({ marks: Mark.array() }).array();

  test("stays shared with its unknown constant, beside lists that have none", () => {
    const marks = ["new"];
    const stored = [{ marks }, { marks: [] }, { marks }, { marks: ["a"] }];
    const back = save(open(stored, rows(Later), rows(Known)), rows(Known), rows(Later));
    expect(back).toEqual(stored);
    expect(back[0].marks).toBe(back[2].marks);
  });

  test("stays shared with an unknown field, and shows its edits there", () => {
    const marks = ["a"];
    const [New, Old] = [struct({ marks: Later.array(), again: Later.array() }), struct({ marks: Known.array() })];
    const seen = open({ marks, again: marks }, New, Old);
    seen.marks.push("other");
    const back = save(seen, Old, New);
    expect(back.again).toEqual(["a", "other"]);
    expect(back.again).toBe(back.marks);
  });

  test("stays shared with an object that the old program has made", () => {
    const seen = open([{ marks: ["a"] }], rows(Later), rows(Known));
    const back = save([...seen, { marks: seen[0].marks }], rows(Known), rows(Later));
    expect(back).toEqual([{ marks: ["a"] }, { marks: ["a"] }]);
    expect(back[0].marks).toBe(back[1].marks);
  });

  test.each([
    ["a new object", (seen) => [seen[0], { marks: seen[0].marks }]],
    ["a new object before it", (seen) => [{ marks: seen[0].marks }, seen[0]]],
    ["another that was read", (seen) => [seen[0], { ...seen[1], marks: seen[0].marks }]],
  ])("is refused if its unknown constant would come back for its holder and not for %s", (_, edit) => {
    const seen = open([{ marks: ["new"] }, { marks: [] }], rows(Later), rows(Known));
    expectError(() => f.serialize(edit(seen), rows(Known), references), f.EncodeError, "holds a shared collection");
  });
});

test("an unknown field may point through a union to a list of the program's own, which then grows", () => {
  const Row = struct({ id: Int, up: f.union(Int, () => New) }, { up: { default: () => 0 } });
  const [New, Old, list] = [arrayOf(Row), struct({ id: Int }).array(), []];
  list.push({ id: 1, up: list });
  const seen = open(list, New, Old);
  seen.push({ id: 2 });
  const back = save(seen, Old, New);
  expect(back[0].up).toBe(back);
  expect(back[1]).toEqual({ id: 2, up: 0 });
});

test("an unknown set that two objects share may hold an object of the program's own", () => {
  const [Item, item] = [struct({ id: Int }), { id: 1 }];
  const picked = new Set([item]);
  const [New, Old] = [{ picked: setOf(Item) }, {}].map((more) => struct({ all: arrayOf(Item), ...more }).array());
  const stored = [
    { all: [{ id: 2 }], picked },
    { all: [item], picked },
  ];
  const back = save(open(stored, New, Old), Old, New);
  expect(back[0].picked).toBe(back[1].picked);
  expect([...back[0].picked][0]).toBe(back[1].all[0]);
});

describe.each([[{}], [keep]])("with %j, an untyped unknown variant", (options) => {
  const Shape = f.taggedUnion(
    "kind",
    { other: { id: f.optionalKey(Int), self: f.optionalKey(() => Shape) } },
    { fallback: "other" },
  );
  const read = (value, type) => f.deserialize(f.serialize(value, undefined, references), type, options);

  test("is one object wherever it stands", () => {
    const shape = { kind: "star", id: 1, points: 5 };
    const [first, second] = read([shape, shape], Shape.array());
    expect(first).toBe(second);
    expect([first.kind, first.id]).toEqual(["other", 1]);
    expect(f.keptKeys(first)).toEqual(options === keep ? ["kind", "points"] : []);
  });

  test("may hold itself", () => {
    const shape = { kind: "star", id: 1, self: undefined };
    const seen = read(Object.assign(shape, { self: shape }), Shape);
    expect(seen.self).toBe(seen);
    const back = f.deserialize(f.serialize(seen, Shape, references));
    expect([back.kind, back.self === back]).toEqual([options === keep ? "star" : "other", true]);
  });
});

describe.each([[{}], [keep]])("with %j, an object that several untyped fields share", (options) => {
  test("is one object after its type has changed it", () => {
    const [Item, item] = [struct({ id: Int }), { id: 1, more: 2 }];
    const bytes = f.serialize({ a: { item }, b: item }, struct({ a: f.AnySchema, b: f.AnySchema }), references);
    const { a, b } = f.deserialize(bytes, struct({ a: struct({ item: Item }), b: Item }), options);
    expect([b.id, Object.keys(b)]).toEqual([1, ["id"]]);
    expect(a.item).toBe(b);
  });
});

test("an inner list stays shared between an object that is written untyped and one that the old program has made", () => {
  const Old = struct({ lines: f.StringSchema.array().array() }).array();
  const seen = open([{ lines: [["a"]], more: 1 }], f.AnySchema, Old);
  const back = save([...seen, { lines: [seen[0].lines[0]] }], Old, f.AnySchema);
  expect(back).toEqual([{ lines: [["a"]], more: 1 }, { lines: [["a"]] }]);
  expect(back[0].lines[0]).toBe(back[1].lines[0]);
});

test("a list with an unknown constant that two variants share can be opened again", () => {
  const shapes = (names) => {
    const marks = () => enumOf(names, { fallback: "other" }).array();
    return f.taggedUnion("kind", { dot: { marks: marks() }, line: { marks: marks() } }).array();
  };
  const [New, Old, marks] = [shapes(["other", "new"]), shapes(["other"]), ["new"]];
  const stored = [
    { kind: "dot", marks },
    { kind: "line", marks },
    { kind: "line", marks: [] },
  ];
  const back = save(open(stored, New, Old), Old, New);
  expect(back).toEqual(stored);
  expect(back[0].marks).toBe(back[1].marks);
});
