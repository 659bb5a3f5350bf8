import * as f from "fatewire";
import { fromJson, toJson } from "fatewire/json";
import { define, expectError, make, thrownBy, viaStream } from "../../support/helpers";

const { IntSchema: Int, LongSchema: Long, DoubleSchema: Double, StringSchema: Text, struct, union, enumOf } = f;

describe.each([false, true])("with references: %s,", (references) => {
  const read = (value, written, wanted, options?) => viaStream(value, written, wanted, { references, ...options });
  const refuses = (value, written, wanted, message, options?) =>
    expectError(() => read(value, written, wanted, options), f.DecodeError, message);
  const from = (name) => () => ({ ran: name });
  const Ran = struct({ ran: Text });

  test("data that is stored as today's type is never migrated", () => {
    const Seat = struct({ row: f.SafeIntSchema, paid: Boolean }).migrate(struct({ row: Long }), () => ({
      row: 0,
      paid: false,
    }));
    expect(read({ row: 4, paid: true }, Seat, Seat)).toEqual({ row: 4, paid: true });
  });

  test("a constant that today's type lacks is no reason to migrate", () => {
    const seat = (...classes) => struct({ row: Int, class: enumOf(classes) });
    const Today = seat("first", "second").migrate(struct({ row: Int }), ({ row }) => ({ row, class: "second" }));
    expect(read({ row: 1, class: "first" }, seat("first", "second", "third"), Today)).toEqual({
      row: 1,
      class: "first",
    });
    refuses({ row: 1, class: "third" }, seat("first", "second", "third"), Today, "third");
  });

  test("of several candidates, the one that keeps most runs, and a tie that loses data is an error", () => {
    const [A, B, AB] = [struct({ a: Int }), struct({ b: Int }), struct({ a: Int, b: Int })];
    const stored = [{ a: 1, b: 2, c: 3 }, struct({ a: Int, b: Int, c: Int })] as const;
    expect(read(...stored, Ran.migrate(A, from("A")).migrate(AB, from("AB")))).toEqual({ ran: "AB" });
    expect(read(...stored, Ran.migrate(struct({ a: Double }), from("first")).migrate(A, from("second")))).toEqual({
      ran: "first",
    });
    refuses(...stored, Ran.migrate(A, from("A")).migrate(B, from("B")), /a: int[^]*b: int/);
  });

  test("a holder's migration replaces a subclass that was removed", () => {
    const zoo = (withBird) => {
      const Pet = define("Pet", { name: Text }, { typed: true });
      return { Pet, Bird: withBird && define("Bird", {}, { Base: Pet }) };
    };
    const [old, copy, today] = [zoo(true), zoo(true), zoo(false)];
    const Home = struct({ pet: today.Pet }).migrate(struct({ pet: copy.Pet }), ({ pet }) => ({
      pet: make(today.Pet, { name: `was ${pet.constructor.name}` }),
    }));
    expect(read({ pet: make(old.Bird, { name: "a" }) }, struct({ pet: old.Pet }), Home)).toStrictEqual({
      pet: make(today.Pet, { name: "was Bird" }),
    });
    expect(read({ pet: make(today.Pet, { name: "b" }) }, Home, Home).pet.name).toBe("b");
  });

  test("a variant of a tagged union migrates, and an unknown one falls back", () => {
    const Old = f.taggedUnion("is", { move: { feet: Int }, jump: { note: Text, height: Int } }).array();
    const Move = struct({ inches: Int }).migrate(struct({ feet: Int }), ({ feet }) => ({ inches: 12 * feet }));
    const Today = f
      .taggedUnion("is", { move: Move, other: { note: f.optionalKey(Text) } }, { fallback: "other" })
      .array();
    expect(
      read(
        [
          { is: "move", feet: 2 },
          { is: "jump", note: "n", height: 1 },
        ],
        Old,
        Today,
      ),
    ).toStrictEqual([
      { is: "move", inches: 24 },
      { is: "other", note: "n" },
    ]);
    expectError(
      () => f.serialize({ is: "a", n: 1 }, f.taggedUnion("is", { a: { n: Int } }, { fallback: "a" })),
      f.SchemaError,
      "default",
    );
  });

  test("a migration that changes its argument leaves a second reference alone", () => {
    const list = [3, 1, 2];
    const Sorted = Text.migrate(Int.array(), (items) => items.sort().join());
    for (const written of [struct({ a: Int.array(), b: Int.array() }), f.AnySchema])
      expect(read({ a: list, b: list }, written, struct({ a: Sorted, b: Int.array() }))).toEqual({
        a: "1,2,3",
        b: [3, 1, 2],
      });
  });

  test.each([
    [null, Int.nullable(), Int.nullable().optional()],
    [undefined, Int.optional(), Int.optional().nullable()],
    [null, Int.nullable().optional(), Int.optional().nullable()],
    [undefined, Int.nullable().optional(), Int.optional().nullable()],
    [null, union(Int, f.unit(null)), Int.nullable()],
    [null, Int.nullable(), union(f.unit(null), Int)],
    [5, Int.nullable(), union(f.unit(null), Int)],
    ["up", enumOf(["up", "down"]), Text],
    ["y", union(enumOf(["x"]), enumOf(["y"])), union(enumOf(["w", "x"]), enumOf(["y", "z"]))],
    ["up", enumOf({ Up: "up" }), enumOf({ Rising: "up" }, { aliases: { Rising: ["Up"] } })],
    ["up", enumOf(["up"]), enumOf({ Rising: "up" })],
  ])("%p stays what it is: case %#", (value, written, wanted) => expect(read(value, written, wanted)).toBe(value));

  test("create gets an added field, or the value is refused", () => {
    const Old = define("Rect", { width: Int });
    const rect = (options) => {
      const Rect = define(
        "Rect",
        { width: Int, height: [Int, options] },
        { create: ({ width, height }) => make(Rect, { area: width * height }) },
      );
      return Rect;
    };
    expect(read(make(Old, { width: 2 }), Old, rect({ default: () => 3 })).area).toBe(6);
    refuses(make(Old, { width: 2 }), Old, rect({}), "height");
  });

  test('unknownFields: "refuse" names the field that would be skipped, in typed and untyped data', () => {
    const value = { rows: [{ id: 1, note: "n" }] };
    const Wanted = struct({ rows: struct({ id: Int }).array() });
    for (const written of [struct({ rows: struct({ id: Int, note: Text }).array() }), f.AnySchema]) {
      expect(read(value, written, Wanted)).toEqual({ rows: [{ id: 1 }] });
      expect(thrownBy(() => read(value, written, Wanted, { unknownFields: "refuse" }))).toMatchObject({
        code: "unknown-field",
        path: "value.rows[0].note",
      });
    }
  });

  test("members and keys that fall back to one value are refused as such", () => {
    const [Old, Today] = [enumOf(["a", "b", "other"]), enumOf(["other"], { fallback: "other" })];
    refuses(new Set(["a", "b"]), f.setOf(Old), f.setOf(Today), "read as one value");
    refuses(
      new Map([
        ["a", 1],
        ["b", 2],
      ]),
      f.mapOf(Old, Int),
      f.mapOf(Today, Int),
      "read as one value",
    );
  });

  test("untyped data becomes a class, by the same rules", () => {
    const Item = define("Item", { id: Long, note: Text.nullable(), name: [Text, { aliases: ["title"] }] });
    expect(read([{ id: 1, title: "t", gone: 0 }], f.AnySchema, f.arrayOf(Item))).toStrictEqual([
      make(Item, { id: 1n, note: null, name: "t" }),
    ]);
  });

  test("a rule holds on writing and on reading, with its path, and changes no bytes", () => {
    const [Plain, Ruled] = [
      struct({ ages: Int.array() }),
      struct({ ages: Int.refine((n) => n >= 0, "must not be negative").array() }),
    ];
    expect(f.serialize({ ages: [1] }, Ruled, { references })).toEqual(
      f.serialize({ ages: [1] }, Plain, { references }),
    );
    expectError(
      () => f.serialize({ ages: [-1] }, Ruled, { references }),
      f.EncodeError,
      "value.ages[0]: must not be negative",
    );
    refuses({ ages: [1, -1] }, Plain, Ruled, "value.ages[1]: must not be negative");
  });

  test("a variant whose rule fails is not picked", () => {
    const Sized = union(
      Int.refine((n) => n < 10, "is large"),
      Double,
    );
    expect([f.encode(1, Sized)[0], f.encode(10, Sized)[0], read(10, Sized, Sized)]).toEqual([0, 1, 10]);
  });

  test("optionalKey has the bytes of optional, and leaves an absent key absent", () => {
    const [Loose, Exact] = [struct({ note: Text.optional() }), struct({ note: f.optionalKey(Text) })];
    expect(f.serialize({}, Exact, { references })).toEqual(f.serialize({}, Loose, { references }));
    expect([read({}, Loose, Exact), read({}, Exact, Loose), read({}, struct({}), Exact)]).toStrictEqual([
      {},
      { note: undefined },
      {},
    ]);
  });
});

test("a list on a cycle becomes a set of objects that have their other fields", () => {
  const folder = (children) => {
    const Folder = define("Folder", { name: Text, parent: f.nullable(() => Folder), children: children(() => Folder) });
    return Folder;
  };
  const Old = folder(f.arrayOf);
  const root = make(Old, { name: "root", parent: null });
  root.children = [make(Old, { name: "leaf", parent: root, children: [] })];
  const seen = [];
  const toSet = (list) => (seen.push(...list.map(({ name, parent }) => `${parent.name}/${name}`)), new Set(list));
  const back = viaStream(
    root,
    Old,
    folder((Self) => f.setOf(Self).migrate(f.arrayOf(Self), toSet)),
    { references: true },
  );
  expect(seen).toEqual(["root/leaf"]);
  expect([...back.children][0].parent).toBe(back);
});

test("a migration between two adapters is refused with the remedy", () => {
  const codec = () => f.adapter({ write: (out, n) => out.writeInt(n), read: (input) => input.readInt() });
  expectError(() => codec().migrate(codec(), Number), f.SchemaError, "new field name");
});

test("a rule about an instance holds in a graph, and gives the next variant its turn in JSON", () => {
  const [Small, Large] = ["Small", "Large"].map((name) => define(name, { n: Int }));
  const Checked = f.schemaOfClass(Small).refine(({ n }) => n < 10, "is too large");
  expectError(
    () => viaStream([make(Small, { n: 10 })], f.arrayOf(Small), Checked.array(), { references: true }),
    f.DecodeError,
    "value[0]: is too large",
  );
  expect(fromJson([{ n: 1 }, { n: 10 }], union(Checked, Large).array())).toStrictEqual([
    make(Small, { n: 1 }),
    make(Large, { n: 10 }),
  ]);
  expect(toJson(make(Large, { n: 10 }), union(Checked, Large))).toEqual({ n: 10 });
});

test("create and constructor parameters get the initial value of an added field", () => {
  const Old = define("Tile", { side: Int });
  const Created = define(
    "Tile",
    { side: Int, layers: Int },
    { initial: { layers: 3 }, create: ({ side, layers }) => make(Created, { side, volume: side * layers }) },
  );
  @f.Container
  class Tile {
    label;
    constructor(
      @f.Field(Int, { name: "side" }) readonly side,
      @f.Field(Text.nullable(), { name: "colour" }) readonly colour,
    ) {
      this.label = colour === null ? "bare" : colour;
    }
  }
  for (const read of [(type) => viaStream(make(Old, { side: 2 }), Old, type), (type) => fromJson({ side: 2 }, type)]) {
    expect(read(Created)).toMatchObject({ volume: 6, layers: 3 });
    expect(read(Tile)).toMatchObject({ label: "bare", colour: null });
  }
});

test("a variant with no tag that has gained or lost a field is found by its structure", () => {
  const Old = union(struct({ x: Int, old: Int }), struct({ name: Text })).array();
  const Today = union(struct({ name: Text, note: Text.nullable() }), struct({ x: Long })).array();
  expect(viaStream([{ x: 1, old: 2 }, { name: "a" }], Old, Today)).toEqual([{ x: 1n }, { name: "a", note: null }]);
});

test("an old type whose constants or variants are listed in another order is still that type", () => {
  const State = enumOf(["active", "other"], { fallback: "other" }).migrate(enumOf(["on", "off"]), () => "active");
  expect(viaStream("on", enumOf(["off", "on"]), State)).toBe("active");
  const Event = f
    .taggedUnion("is", { done: {}, other: {} }, { fallback: "other" })
    .migrate(f.taggedUnion("is", { won: {}, lost: {} }), () => ({ is: "done" }));
  expect(viaStream({ is: "won" }, f.taggedUnion("is", { lost: {}, won: {} }), Event)).toEqual({ is: "done" });
});

test("the old type of an old type comes before widening", () => {
  const AsText = Text.migrate(Int, (cents) => String(cents / 100));
  expect(viaStream(250, Int, Double.migrate(AsText, Number))).toBe(2.5);
});

test("a compound migrates an entry by the type that it was set or loaded as", () => {
  const Euros = Double.migrate(Int, (cents) => cents / 100);
  const strategy = new f.ByteSerializerStrategy();
  const prices = new f.Compound().set("old", 250, Int).set("list", [250], Int.array()).set("new", 250, Double);
  for (const each of [prices, strategy.deserialize(strategy.serialize(prices))])
    expect([each.get("old", Euros), each.get("list", Euros.array()), each.get("new", Euros)]).toEqual([
      2.5,
      [2.5],
      250,
    ]);
});
