import * as f from "fatewire";
import { define, expectError, hex, make, streamOf } from "../../../support/helpers";

const { AnySchema: Any, IntSchema: Int, StringSchema: Text, arrayOf, enumOf, optionalKey, struct } = f;
const keep = { unknownFields: "keep" };
const trip = (bytes, Old, options?) => f.serialize(f.deserialize(bytes, Old, keep), Old, options);
const range = (length, each) => Array.from({ length }, (_, index) => each(index));

describe("a value that keeps nothing", () => {
  test("runs each getter and conversion once, whatever the program has read", () => {
    let calls = 0;
    const Counted = struct({ n: Int }).map(
      ({ n }) => n,
      (n) => (calls++, { n }),
    );
    const Old = struct({ list: arrayOf(Counted) });
    trip(f.serialize({ list: [], more: 1 }, struct({ list: arrayOf(Counted), more: Int })), Old);
    const value = {
      get list() {
        return (calls++, [1, 2]);
      },
    };
    f.serialize(value, Old);
    f.serializer().write(value, Old);
    expect(calls).toBe(6);
  });

  test("carries no symbol, though its stored type has room for unknown data", () => {
    const type = (more) => struct({ rows: arrayOf(struct({ id: Int, ...more })) });
    expect(Reflect.ownKeys(f.deserialize(f.serialize({ rows: [] }, type({ b: Int })), type({}), keep))).toEqual([
      "rows",
    ]);
  });
});

describe.each([{}, { references: true }])("with %j, an unedited message", (options) => {
  const comesBackAsItWas = (value, New, Old) => {
    const bytes = f.serialize(value, New, options);
    expect(hex(trip(bytes, Old, options))).toBe(hex(bytes));
  };

  test("has one type for all its rows, whichever of their constants are unknown", () => {
    const table = (names) =>
      arrayOf(struct(Object.fromEntries(range(6, (at) => [`f${at}`, enumOf(names, { fallback: "no" })]))));
    const rows = range(64, (n) => Object.fromEntries(range(6, (at) => [`f${at}`, (n >> at) & 1 ? "maybe" : "yes"])));
    comesBackAsItWas(rows, table(["no", "yes", "maybe"]), table(["no", "yes"]));
  });

  test("has one type for the objects that hold kept ones and for those that hold none", () => {
    const type = (more) => arrayOf(struct({ tags: arrayOf(struct({ name: Text, ...more })) }));
    comesBackAsItWas([{ tags: [] }, { tags: [{ name: "a", colour: 1 }] }], type({ colour: Int }), type({}));
  });

  test("may have a kept field that holds itself through a nullable field or a union", () => {
    const Link = struct({ next: f.nullable(() => Link), or: f.union(Text, () => Link) });
    const link = { next: { next: null, or: "a" }, or: { next: null, or: "b" } };
    comesBackAsItWas({ id: 1, link }, struct({ id: Int, link: Link }), struct({ id: Int }));
  });
});

test("a known constant is written as the stored enum, so the newer program does not migrate it again", () => {
  const Before = enumOf(["low", "high", "off"], { fallback: "low" });
  const Level = enumOf(["low", "mid", "high"]).migrate(Before, (old) => (old === "high" ? "mid" : "low"));
  const [Old, New] = [Before, Level].map((level) => arrayOf(struct({ level })));
  const rows = f.deserialize(f.serialize([{ level: "high" }, { level: "high" }], New), Old, keep);
  rows[1].level = "off";
  const back = f.deserialize(f.serialize([...rows, { level: "high" }], Old), New);
  expect(back).toEqual([{ level: "high" }, { level: "low" }, { level: "mid" }]);
  expect(f.deserialize(f.serialize(rows, Old, { version: 1 }), Old)).toEqual([{ level: "high" }, { level: "off" }]);
});

test("a stream of documents that use different variants declares their type once", () => {
  const variants = (more) => Object.fromEntries(range(10, (at) => [`v${at}`, { n: Int, ...more }]));
  const [Old, New] = [{}, { added: Int }].map((more) => arrayOf(f.taggedUnion("kind", variants(more))));
  const documents = range(200, (n) =>
    range(10, (at) => ({ kind: `v${at}`, n, added: 1 })).filter((_, at) => ((n + 1) >> at) & 1),
  );
  const stored = streamOf(documents, New);
  expect(hex(streamOf([...f.deserializer(stored, keep).values(Old)], Old))).toBe(hex(stored));
});

test("an archive that gains rows from other messages has one type for them", () => {
  const [Row, NewRow] = [struct({ id: Int }), struct({ id: Int, note: Text })];
  let archive = f.serialize([], arrayOf(NewRow));
  for (let id = 0; id < 20; id++) {
    const message = (row) => struct({ [`key${id}`]: row });
    const bytes = f.serialize({ [`key${id}`]: { id, note: "n" } }, message(NewRow));
    const rows = [
      ...f.deserialize(archive, arrayOf(Row), keep),
      ...Object.values(f.deserialize(bytes, message(Row), keep)),
    ];
    archive = f.serialize(rows, arrayOf(Row));
  }
  expect(hex(archive)).toBe(
    hex(
      f.serialize(
        range(20, (id) => ({ id, note: "n" })),
        arrayOf(NewRow),
      ),
    ),
  );
});

describe("what is kept of an untyped value", () => {
  test("needs no type for each set of keys", () => {
    const rows = range(3000, (id) => ({ id, at: { x: id }, [`key${id}`]: id }));
    const [bytes, Old] = [f.serialize(rows), arrayOf(struct({ id: Int, at: struct({ x: Int }) }))];
    expect(f.deserialize(trip(bytes, Old))).toEqual(rows);
    expect(trip(bytes, Old).length).toBeLessThan(bytes.length + 20);
  });

  test("comes back with the name of an unknown subclass, beside typed objects", () => {
    const Block = define("LooseBlock", { id: Int }, { fallback: true, typed: true });
    const seen = f.deserialize(f.serialize([{ ".type": "Image", id: 1, src: "a" }]), arrayOf(Block), keep);
    const back = f.deserialize(f.serialize([...seen, make(Block, { id: 2 })], arrayOf(Block)));
    expect(back).toStrictEqual([{ ".type": "Image", id: 1, src: "a" }, make(Block, { id: 2 })]);
  });

  test("keeps the class of an instance that the program lacks", () => {
    const registry = new f.SchemaRegistry();
    const Rare = define("Rare", { n: f.LongSchema });
    registry.schemaOfClass(Rare);
    const [value, Old] = [{ id: 1, rare: make(Rare, { n: 5n }) }, struct({ id: Int })];
    const lacking = { registry: new f.SchemaRegistry() };
    const seen = f.deserialize(f.serialize(value, Any, { registry }), Old, { ...keep, ...lacking });
    expect(f.deserialize(f.serialize(seen, Old, lacking), Any, { registry })).toStrictEqual(value);
  });

  test("with references, stays shared with typed fields, and is refused if it points to an object that gets a type", () => {
    const references = { references: true };
    const [list, Old] = [[1], struct({ list: arrayOf(Int), rows: arrayOf(struct({ id: Int })) })];
    const row = { id: 1, same: list };
    const back = f.deserialize(trip(f.serialize({ list, rows: [row, row] }, Any, references), Old, references));
    expect([back.rows[0] === back.rows[1], back.rows[0].same === back.list]).toEqual([true, true]);
    row.self = row;
    const cyclic = f.serialize({ list, rows: [row] }, Any, references);
    expectError(() => f.deserialize(cyclic, Old, keep), f.DecodeError, "points to an object");
  });
});

test("with references, a chain longer than the call stack keeps its data, also through getters that copy", () => {
  const node = (more) => {
    const Node = struct({ next: arrayOf(() => Node), ...more });
    return Node;
  };
  const [Old, New, references] = [node({}), node({ n: optionalKey(Int) }), { references: true }];
  let head = { next: [], n: 0 };
  for (let n = 1; n < 15_000; n++) head = { next: [head], n };
  const seen = f.deserialize(f.serialize(head, New, references), Old, keep);
  const wrapper = {
    get next() {
      return [{ next: [seen] }];
    },
  };
  let [count, back] = [0, f.deserialize(f.serialize(wrapper, Old, references), New)];
  for (; back; back = back.next[0]) count += Number(back.n !== undefined);
  expect(count).toBe(15_000);
});

test("the search for kept data stops at the size limit, where many objects share one large part", () => {
  const New = struct({ id: Int, big: arrayOf(struct({ n: Int })) });
  const seen = f.deserialize(f.serialize({ id: 1, big: range(2000, (n) => ({ n })) }, New), struct({ id: Int }), keep);
  const copies = range(50_000, () => ({ ...seen }));
  const work = () => f.serialize(copies, arrayOf(struct({ id: Int })), { limits: { maxMessageBytes: 100_000 } });
  expectError(work, f.EncodeError, "maxMessageBytes");
});

test("without references, a chain that is within the depth limit keeps its data", () => {
  const node = (more) => {
    const Node = struct({ next: f.optional(() => Node), ...more });
    return Node;
  };
  const New = node({ n: Int });
  const chain = range(900, (n) => n).reduce((next, n) => ({ next, n }), undefined);
  expect(f.serialize(f.deserialize(trip(f.serialize(chain, New), node({})), New), New)).toEqual(
    f.serialize(chain, New),
  );
});
