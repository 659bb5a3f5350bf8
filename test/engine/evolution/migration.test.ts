import * as f from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { define, expectError, make, viaStream } from "../../support/helpers";

const { DecodeError, IntSchema: Int, StringSchema: Text, struct } = f;
const Colour = f.enumOf(["red", "other"]);

function viaLog(value, written, read) {
  const log = new LogWriter();
  log.createChannel("c", written).put(value);
  return [...new LogReader(log.toBytes()).messages("c", read)][0].value;
}
const viaGraph = (value, written, read) => viaStream(value, written, read, { references: true });

describe.each([
  ["a stream", viaStream],
  ["a graph", viaGraph],
  ["a log", viaLog],
])("in %s", (_, pass) => {
  test.each([
    ["string to enum", Text, "RED", Colour.migrate(Text, (text) => text.toLowerCase()), "red"],
    ["optional to required", Int.optional(), undefined, Int.migrate(Int.optional(), (n) => n ?? 7), 7],
    ["one step after another", Int, 1, Text.array().migrate(Text.migrate(Int, String), (text) => [text]), ["1"]],
    ["the second of two", Int, 1, Text.migrate(f.BooleanSchema, () => "no").migrate(Int, String), "1"],
    ["nothing, where today's type can read another version", f.ByteSchema, 1, Int.migrate(f.ShortSchema, () => 0), 1],
    ["before widening", Int, 250, f.DoubleSchema.migrate(Int, (cents) => cents / 100), 2.5],
    [
      "a removed constant",
      f.enumOf(["red", "blue"]),
      "blue",
      Colour.migrate(f.enumOf(["red", "blue"]), () => "other"),
      "other",
    ],
    ["a fallback", f.enumOf(["blue", "red"]), "blue", f.ordinal(["red", "other"], { fallback: "other" }), "other"],
  ])("%s is migrated at depth", (__, written, value, read, expected) => {
    const wrap = (type) => struct({ list: struct({ v: type }).array() });
    expect(pass({ list: [{ v: value }] }, wrap(written), wrap(read))).toStrictEqual({ list: [{ v: expected }] });
  });

  test("a class is migrated as a whole, though its initialisers would let it skip the old field", () => {
    const Old = define("Person", { name: Text });
    const Person = define("Person", { first: Text, last: Text }, { initial: { first: "", last: "" } });
    const split = ({ name }) => make(Person, { first: name.split(" ")[0], last: name.split(" ")[1] });
    f.registerSchema(Person, f.schemaOfClass(Person).migrate(struct({ name: Text }), split));
    const ada = make(Person, { first: "Ada", last: "L" });
    expect(pass([make(Old, { name: "Ada L" })], f.arrayOf(Old), f.arrayOf(Person))).toStrictEqual([ada]);
    expect(pass(ada, Person, Person)).toStrictEqual(ada);
  });

  test("the fields of a struct and of a variant have aliases and defaults", () => {
    const options = { id: { aliases: ["key"] }, tags: { default: () => ["new"] } };
    const fields = struct({ id: Int, tags: Text.array() }, options);
    expect(pass({ key: 1 }, struct({ key: Int }), fields)).toStrictEqual({ id: 1, tags: ["new"] });
    const [before, after] = [{ key: Int }, fields].map((a) => f.taggedUnion("kind", { a, b: {} }));
    expect(pass({ kind: "a", key: 1 }, before, after)).toStrictEqual({ kind: "a", id: 1, tags: ["new"] });
    expect(pass({}, struct({}), struct({ id: Int }, { id: { default: () => 3 } }))).toStrictEqual({ id: 3 });
  });

  test("a safe int widens from an int, and reads the longs that it can hold", () => {
    expect([pass(-5, Int, f.SafeIntSchema), pass(1n - 2n ** 53n, f.LongSchema, f.SafeIntSchema)]).toEqual([
      -5,
      1 - 2 ** 53,
    ]);
    expect(pass(2 ** 53 - 1, f.SafeIntSchema, f.LongSchema)).toBe(2n ** 53n - 1n);
    expectError(() => pass(2n ** 53n, f.LongSchema, f.SafeIntSchema), DecodeError, "rounded");
  });
});

test("an array becomes a set", () => {
  expect(
    viaStream(
      [1, 1],
      Int.array(),
      f.setOf(Int).migrate(Int.array(), (items) => new Set(items)),
    ),
  ).toEqual(new Set([1]));
});

test("a recursive class is migrated at every level, by a copy of itself under another name", () => {
  const Old = define("Tree", { kids: f.arrayOf(() => Old), size: Text });
  const Tree = define("Tree", { kids: f.arrayOf(() => Tree), size: Int });
  const TreeV1 = define("TreeV1", { kids: f.arrayOf(() => Tree), size: Text });
  f.registerSchema(
    Tree,
    f.schemaOfClass(Tree).migrate(TreeV1, ({ kids, size }) => make(Tree, { kids, size: Number(size) })),
  );
  const tree = (Class, size) => make(Class, { kids: [make(Class, { kids: [], size })], size });
  expect(viaStream(tree(Old, "2"), Old, Tree)).toStrictEqual(tree(Tree, 2));
});

test("a migration that gives another type is an error, and a change with none points to migrate", () => {
  expectError(
    () =>
      viaStream(
        "blue",
        Text,
        Colour.migrate(Text, (text) => text),
      ),
    DecodeError,
    "must give",
  );
  expectError(() => viaStream("blue", Text, Colour), DecodeError, ".migrate(");
});

test("a value that was stored without a schema goes through conversions and migrations", () => {
  const Tags = Text.map(
    (text) => new Set(text.split(",")),
    (tags) => [...tags].join(),
  );
  const tags = new Set(["a", "b"]);
  expect(viaStream({ list: ["a,b", tags] }, undefined, struct({ list: Tags.array() }))).toEqual({ list: [tags, tags] });
  expect(viaStream(1, undefined, Text.migrate(Int, String))).toBe("1");
  expect(new f.Compound().set("k", "a,b").get("k", Tags)).toEqual(tags);
});
