import * as f from "fatewire";
import { chunked, concat, define, expectError, hex, make } from "../../support/helpers";

const {
  DecodeError,
  deserialize,
  EncodeError,
  IntSchema: Int,
  SchemaHistory,
  serialize,
  StringSchema: Text,
  struct,
} = f;
const order = (fields, options?) => define("Order", fields, options);
const findings = (before, after) =>
  new SchemaHistory(JSON.stringify(new SchemaHistory().record(before)))
    .check(after)
    .map(({ kind, path }) => `${kind} ${path}`);

function shop(subclasses) {
  const Item = define("Item", {}, { typed: true });
  const classes = Object.entries(subclasses).map(([name, fields]) => define(name, fields, { Base: Item }));
  return [order({ items: f.arrayOf(Item) }), ...classes];
}

test("the file is readable, the same in any order of recording, and merges as a union", () => {
  const [first, second] = [order({ id: Int }), order({ id: Int, tags: Text.list() })];
  const json = (...types) => new SchemaHistory().record(...types).toJSON();
  expect(Object.values(json(second))).toEqual([
    1,
    {
      root: true,
      schema: ["id: int", "tags: string[]"],
      descriptor: "0001054f726465720002026964010474616773 4e04".replace(" ", ""),
    },
  ]);
  expect(JSON.stringify(json(first, second))).toBe(JSON.stringify(json(second, first, second)));
  expect(JSON.stringify(new SchemaHistory({ ...json(second), ...json(first) }))).toBe(
    JSON.stringify(json(first, second)),
  );
  expectError(
    () => new SchemaHistory(JSON.stringify(json(first)).replace("696401", "696402")),
    f.SchemaError,
    "was edited",
  );
  expectError(() => new SchemaHistory("{\n<<<<<<< HEAD"), f.SchemaError, "merge conflict");
});

test.each([
  ["nothing", { a: f.SafeIntSchema, b: f.AnySchema, c: Error }, { a: f.SafeIntSchema, b: f.AnySchema, c: Error }, []],
  ["a rename with an alias", { a: Int }, { b: [Int, { aliases: ["a"] }] }, []],
  ["a rename that changes the order", { a: Int, b: Int }, { c: [Int, { aliases: ["a"] }], b: Int }, ["layout Order"]],
  ["a rename with no alias", { a: Int, id: Int }, { b: Int.optional(), id: Int }, ["dropped Order.a", "layout Order"]],
  ["a required field", { a: Int }, { a: Int, b: Int }, ["unreadable Order.b", "layout Order"]],
  ["a narrower type", { a: f.LongSchema.array() }, { a: f.SafeIntSchema.array() }, ["unreadable Order.a[]"]],
  ["a varint count", { a: Int.array() }, { a: Int.list() }, ["layout Order.a"]],
  ["an appended constant", { a: f.enumOf(["x"]) }, { a: f.enumOf(["x", "y"]) }, []],
  ["a removed constant", { a: f.enumOf(["x", "y"]) }, { a: f.enumOf(["y"]) }, ["unreadable Order.a", "layout Order.a"]],
  [
    "a removed variant",
    { a: f.taggedUnion("k", { x: {}, y: {} }) },
    { a: f.taggedUnion("k", { x: {} }) },
    ["unreadable Order.a", "layout Order.a"],
  ],
  [
    "reordered variants",
    { a: f.taggedUnion("k", { x: {}, y: {} }) },
    { a: f.taggedUnion("k", { y: {}, x: {} }) },
    ["layout Order.a"],
  ],
  ["a migration", { a: Text }, { a: Int.migrate(Text, Number) }, ["layout Order.a"]],
])("check finds what %s does", (_, before, after, expected) => {
  expect(findings(order(before), order(after))).toEqual(expected);
});

test("check knows initialisers, subclasses, renamed classes and nameless types", () => {
  expect(findings(order({ a: Int }), order({ a: Int, b: Int }, { initial: { b: 0 } }))).toEqual(["layout Order"]);
  const [Before] = shop({ Book: { pages: Int }, Pen: { ink: Int } });
  expect(findings(Before, shop({ Book: { pages: Int }, Pen: { ink: Int }, Cup: {} })[0])).toEqual([]);
  expect(findings(Before, shop({ Book: {} })[0]).sort()).toEqual([
    "dropped Order.items[].pages",
    "layout Order.items[]",
    "unreadable Order.items[]",
  ]);
  expect(findings(order({ a: Int }), define("Purchase", { a: Int }))).toEqual(["unreadable Order"]);
  expect(findings(order({ a: Int }), define("Purchase", { a: Int }, { aliases: ["Order"] }))).toEqual([]);
  expect(findings(struct({ a: Int }), struct({ b: Int }))).toEqual(["unreadable value", "layout value"]);
  const [a, b] = [struct({ a: Int }), struct({ b: Text })];
  expect(new SchemaHistory().record(a, b).check(a)).toEqual([]);
});

describe("a message with a history", () => {
  const [Order, Book, Pen] = shop({ Book: { pages: Int }, Pen: { ink: Text } });
  const history = new SchemaHistory().record(Order);
  const value = make(Order, { items: [make(Pen, { ink: "é" }), make(Book, { pages: 1 })] });
  const bytes = serialize(value, Order, { history });

  test("has a mark, flags and a fingerprint before the value", () => {
    const [key] = Object.keys(history.toJSON()).filter((each) => each.startsWith("Order"));
    expect(hex(bytes)).toBe(`0048f0${key.slice(-16)}020102c3a90202`);
    expect(deserialize(bytes, Order, { history })).toStrictEqual(value);
  });

  test("is evolved by a program that has only the file", () => {
    const [Next, NextBook] = shop({ Book: { pages: f.LongSchema }, Pen: {} });
    const { items } = deserialize(bytes, Next, { history: new SchemaHistory(JSON.stringify(history)) });
    expect(items[1]).toStrictEqual(make(NextBook, { pages: 1n }));
  });

  test("can be joined to others, and read in chunks", () => {
    const all = concat(
      bytes,
      serialize(value, Order, { history, checksum: true, references: true }),
      serialize(value),
      bytes,
    );
    expect([...f.deserializer(chunked(all, 1), { history }).values(Order)]).toStrictEqual([value, value, value, value]);
  });

  test("names the classes in an untyped value with fingerprints of their own", () => {
    const Note = define("Note", { n: Int });
    const notes = [make(Note, { n: 1 }), make(Note, { n: 2 })];
    const wider = new SchemaHistory(history).record(f.AnySchema);
    expectError(() => serialize(notes, undefined, { history: wider }), EncodeError, "Note is not recorded");
    wider.record(Note);
    expect(deserialize(serialize(notes, undefined, { history: wider }), undefined, { history: wider })).toStrictEqual(
      notes,
    );
  });

  test("says what to do if it cannot be written or read", () => {
    expectError(() => serialize({ n: 1 }, struct({ n: Int }), { history }), EncodeError, "fatewire lock");
    expectError(() => deserialize(bytes, Order), DecodeError, "Pass the history");
    expectError(() => deserialize(bytes, Order, { history: new SchemaHistory() }), DecodeError, "history is newer");
    for (let size = 1; size < bytes.length; size++)
      expectError(() => deserialize(bytes.subarray(0, size), Order, { history }), f.TruncatedError, /./);
    const checked = serialize(value, Order, { history, checksum: true });
    for (let at = 0; at < checked.length; at++) {
      expectError(
        () =>
          deserialize(
            checked.map((byte, i) => (i === at ? byte ^ 1 : byte)),
            Order,
            { history },
          ),
        DecodeError,
        /./,
      );
    }
  });
});
