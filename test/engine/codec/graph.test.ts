import * as f from "fatewire";
import { bytesOf, define, expectError, hex, make, streamOf, viaStream } from "../../support/helpers";

const { AnySchema, DecodeError, EncodeError, IntSchema: Int, StringSchema: Text, struct } = f;
const references = true;
const viaGraph = (value, written?, read = written) => viaStream(value, written, read, { references });
const Item = define("Item", { n: Int });
const nodeClass = (fields?, options?) => {
  const Node = define("Node", { next: f.nullable(() => Node), ...fields }, options);
  return Node;
};

test("a reference is 0 for a new object, whose body follows in turn, or else its number", () => {
  const inner = [7];
  expect(hex(streamOf([[inner, inner, []]], Int.array().array(), { references }))).toBe(
    hex(bytesOf("0046415445 02 02 ff 05 00 00 070701 09 02 00 03000200 010e 00")),
  );
});

test.each([
  [Item, make(Item, { n: 1 })],
  [struct({ n: Int }), { n: 1 }],
  [Int.array(), [1]],
  [f.pair(Int, Int), [1, 2]],
  [f.mapOf(Int, Int), new Map([[1, 2]])],
  [f.recordOf(Int), { a: 1 }],
  [f.setOf(Int), new Set([1])],
  [f.either(Int, Int), { left: 1 }],
  [f.DateSchema, new Date(5)],
  [f.Float32ArraySchema, Float32Array.of(1)],
  [RegExp, /a/g],
  [
    Int.array().map(
      (parts) => ({ parts }),
      ({ parts }) => parts,
    ),
    { parts: [1] },
  ],
])("a shared value %# stays one object, typed and untyped", (type, value) => {
  for (const each of [type, AnySchema]) {
    const [a, [b]] = viaGraph([value, [value]], f.pair(each, f.arrayOf(each)));
    expect(a).toEqual(value);
    expect(a).toBe(b);
  }
});

test("an instance and a date are shared between a typed field and an untyped one", () => {
  const Base = define("Base", {}, { typed: true });
  const values = [make(define("Sub", { n: Int }, { Base }), { n: 1 }), new Date(1), [1]];
  const back = viaGraph([...values, values], f.tuple(Base, Date, AnySchema.list(), AnySchema));
  expect(back[3].map((value, index) => value === back[index])).toEqual([true, true, true]);
});

test("one object under two types that disagree is stored twice", () => {
  const point = { x: 1, y: 2 };
  expect(viaGraph([point, point], f.pair(struct({ x: Int }), struct({ y: Int })))).toEqual([{ x: 1 }, { y: 2 }]);
});

test("identity holds within one value, and not between two", () => {
  const item = make(Item, { n: 1 });
  const [a, b] = f.deserializer(streamOf([item, item], Item, { references })).values(Item);
  expect([a, a === b]).toEqual([item, false]);
});

test("a doubly linked ring of 100,000 nodes is not deep", () => {
  const Ring = define("Ring", { id: Int, next: () => Ring, previous: () => Ring });
  const nodes = Array.from({ length: 100_000 }, (_, id) => make(Ring, { id }));
  nodes.forEach((node, id) => Object.assign(node, { next: nodes[(id + 1) % 100_000], previous: nodes.at(id - 1) }));
  const first = viaGraph(nodes[0], Ring);
  let [node, sound] = [first, 0];
  for (let id = 0; id < 100_000; id++, node = node.next)
    sound += Number(node.id === id && node.next.previous === node && node instanceof Ring);
  expect([sound, node === first]).toEqual([100_000, true]);
});

test("create gets finished parts, also along a long chain and beside a cycle", () => {
  const Loop = nodeClass();
  const Cons = define(
    "Cons",
    { loop: Loop, rest: f.nullable(() => Cons) },
    { create: ({ loop, rest }) => make(Cons, { length: 1 + (rest?.length ?? 0), closed: loop.next === loop }) },
  );
  const loop = new Loop();
  loop.next = loop;
  const list = Array.from({ length: 5000 }).reduce((rest) => make(Cons, { loop, rest }), null);
  expect({ ...viaGraph(list, Cons) }).toEqual({ length: 5000, closed: true });
});

test("an object that is first met in a removed field is there for the later ones", () => {
  const Old = define("Save", { a: f.arrayOf(Item), b: Item, c: Item });
  const item = make(Item, { n: 1 });
  const { b, c } = viaGraph(make(Old, { a: [item], b: item, c: item }), Old, define("Save", { b: Item, c: Item }));
  expect([b, b === c]).toStrictEqual([item, true]);

  const [Wide, Narrow] = [nodeClass({ a: AnySchema }), nodeClass()];
  const [first, second] = [new Wide(), make(Wide, { a: 1 })];
  Object.assign(first, { a: second, next: second }).next.next = first;
  const back = viaGraph(
    first,
    f.pair(Wide, Wide).map(
      ([node]) => node,
      (node) => [node, node],
    ),
    f.pair(Narrow, Narrow),
  )[0];
  expect([back.next instanceof Narrow, back.next.next === back]).toEqual([true, true]);
});

test("a cycle closes through sets, maps, setters and the assigned fields of a constructed class", () => {
  @f.Container
  class Room {
    seen = [];
    @f.Field(
      f.mapOf(
        () => Room,
        f.setOf(() => Room),
      ),
    )
    routes = new Map();
    constructor(@f.Field(Text, { name: "name" }) public name) {}
    @f.Field(f.arrayOf(() => Room)) get exits() {
      return this.seen;
    }
    set exits(rooms) {
      this.seen = [...rooms];
    }
    @f.AfterRead check() {
      this.report = this.exits.map((room) => room.exits[0] === this);
    }
  }
  const [hall, den] = [new Room("hall"), new Room("den")];
  [hall.exits, den.exits] = [[den], [hall]];
  hall.routes.set(hall, new Set([hall, den]));
  const back = viaGraph(hall, Room);
  expect([back.report, back.exits[0].report, back.routes.get(back).has(back.exits[0])]).toEqual([[true], [true], true]);
});

describe("a cycle that cannot be closed is refused with its path", () => {
  const looped = (Class) => {
    const node = make(Class, { next: new Class() });
    return (node.next.next = node);
  };

  test("through create, unless that takes nothing", () => {
    const Node = nodeClass({}, { create: (fields) => make(Node, fields) });
    expect(
      expectError(() => viaGraph(looped(Node), Node), EncodeError, /create.*needs it finished.*store an id/).path,
    ).toBe("Node.next");
    const Fresh = nodeClass({}, { create: () => new Fresh() });
    const back = viaGraph(looped(Fresh), Fresh);
    expect(back.next.next).toBe(back);
  });

  test("through a conversion or a decoder", () => {
    const Boxed = struct({ next: () => Boxed }).map(
      (box) => ({ ...box }),
      (box) => ({ ...box }),
    );
    const Custom = new f.CustomStructSchema(
      "C",
      ["next"],
      [() => Custom],
      (value) => [value.next],
      ([next]) => ({ next }),
    );
    for (const type of [Boxed, Custom])
      expectError(() => viaGraph(looped(Object), type), EncodeError, "needs it finished");
  });

  test("on reading, if the class has changed so", () => {
    const [Old, New] = [nodeClass(), nodeClass({}, { create: (fields) => make(New, fields) })];
    expectError(() => viaGraph(looped(Old), Old, New), DecodeError, "needs it finished");
  });

  test("and without the option, the error names it", () => {
    const Node = nodeClass();
    expectError(() => f.serialize(looped(Node)), EncodeError, "references: true");
    expectError(() => f.serialize(1, Int, { references, version: 1 }), f.SchemaError, "version 2");
  });
});

test("an error has the path by which its object was first reached", () => {
  const type = struct({ items: f.arrayOf(Item) });
  const items = (last) => ({ items: [make(Item, { n: 1 }), make(Item, { n: last })] });
  expect(expectError(() => viaGraph(items(0.5), type), EncodeError, "integer").path).toBe("value.items[1].n");
  const Picky = define("Item", { n: Int.map((n) => n || JSON.parse("!"), Number) });
  expect(
    expectError(() => viaGraph(items(0), type, struct({ items: f.arrayOf(Picky) })), DecodeError, "JSON").path,
  ).toBe("value.items[1].n");
});

test.each([
  [9, "does not exist"],
  [1, "which is stored as"],
  [2, "which is stored as Item"],
])("a reference to object %d is refused", (id, message) => {
  const Other = define("Other", { n: Int });
  const type = f.pair(Item, Other);
  const bytes = streamOf([[make(Item, { n: 1 }), make(Other, { n: 1 })]], type, { references });
  bytes[bytes.length - 3] = id;
  expectError(() => f.deserializer(bytes).read(type), DecodeError, message);
});

test("a graph with very many paths is checked against a type in linear time", () => {
  const Tree = f.arrayOf(struct({ kids: () => Tree }));
  const wide = Array.from({ length: 60 }).reduce((kids) => [{ kids }, { kids }], []);
  const [a, b] = viaGraph(wide, undefined, Tree);
  expect(a.kids === b.kids).toBe(true);
});

describe("an old object that two fields share", () => {
  const { IntSchema: Int, StringSchema: Text } = f;
  const readShared = (value, Old, a, b) =>
    f.deserialize(
      f.serialize({ a: value, b: value }, f.struct({ a: Old, b: Old }), { references: true }),
      f.struct({ a, b }),
    ) as { a: unknown; b: unknown };
  const One = f.struct({ n: Int });

  test.each([
    ["defaults", { n: 0 }, One, (m) => f.struct({ n: Int, m: Int }, { m: { default: () => m } }), (m) => ({ n: 0, m })],
    [
      "aliases",
      { k1: 1, k2: 2 },
      f.struct({ k1: Int, k2: Int }),
      (n) => f.struct({ n: Int }, { n: { aliases: [`k${n}`] } }),
      (n) => ({ n }),
    ],
    ["migrations", ["5"], Text.array(), (n) => Int.migrate(Text, (text) => n * Number(text)).array(), (n) => [5 * n]],
    [
      "fallbacks",
      ["gone"],
      f.enumOf(["gone"]).array(),
      (n) => f.enumOf(["k1", "k2"], { fallback: `k${n}` as "k1" }).array(),
      (n) => [`k${n}`],
    ],
  ])("is read under each field's own %s, and stays one object under one type", (_, value, Old, typeFor, expected) => {
    expect(readShared(value, Old, typeFor(1), typeFor(2))).toEqual({ a: expected(1), b: expected(2) });
    const Same = typeFor(1);
    const { a, b } = readShared(value, Old, Same, Same);
    expect(a).toBe(b);
  });

  test("stays one object through one migration", () => {
    const Tags = f.setOf(Text).migrate(Text.array(), (list) => new Set(list));
    const { a, b } = readShared(["x"], Text.array(), Tags, Tags);
    expect([a, a === b]).toEqual([new Set(["x"]), true]);
  });

  test("stays one object where the defaults differ but none is needed", () => {
    const { a, b } = readShared({ n: 1 }, One, f.struct({ n: Int }, { n: { default: () => 5 } }), One);
    expect(a).toBe(b);
  });
});
