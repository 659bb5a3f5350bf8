import * as f from "fatewire";
import { produce } from "immer";
import { dice } from "../../support/generator/dice";
import { expectError } from "../../support/helpers";
import { connect, range } from "./support";

const Point = f.struct({ n: f.IntSchema });
const COUNT = 5000;

describe.each([
  ["objects", Point, (n) => ({ n })],
  ["numbers that all differ", f.IntSchema, (n) => n],
  ["random bits", f.IntSchema, (_, d) => d.below(1000) >> 9],
  ["dates", Date, (n) => new Date(n)],
  ["rows", f.arrayOf(f.IntSchema), (n) => [n, n]],
])("an edit of 5,000 %s", (_, type, item) => {
  const scattered = range(10, (index) => 4900 - 487 * index);
  test.each([
    ["removing 10", 200, (items) => scattered.forEach((at) => items.splice(at, 1))],
    ["inserting 10", 200, (items, fresh) => scattered.forEach((at) => items.splice(at, 0, fresh()))],
    ["replacing 10", 200, (items, fresh) => scattered.forEach((at) => (items[at] = fresh()))],
    ["removing two long stretches", 40, (items) => [3000, 500].forEach((at) => items.splice(at, 1000))],
    ["moving 1,000 to the end", 40, (items) => items.push(...items.splice(100, 1000))],
    ["advancing a queue", 40, (items, fresh) => (items.shift(), items.push(fresh()))],
    ["swapping two", 40, (items) => ([items[7], items[4000]] = [items[4000], items[7]])],
  ])("by %s takes at most %i bytes, in place or in a copy", (_name, most, edit) => {
    const [link, d] = [connect(f.struct({ items: f.arrayOf(type) })), dice(1)];
    let made = 0;
    const fresh = () => item(made++, d);
    const state = { items: range(COUNT, fresh) };
    const { items } = link.send(state);
    for (const edited of [() => state.items, () => [...state.items]]) {
      edit((state.items = edited()), fresh);
      expect([link.send(state).items === items, JSON.stringify(items) === JSON.stringify(state.items)]).toEqual([
        true,
        true,
      ]);
      expect(link.size).toBeLessThanOrEqual(most);
    }
  });
});

test("scattered changes in an array of nearly all zeros cost a few bytes each", () => {
  const [link, d] = [connect(f.arrayOf(f.UnsignedByteSchema)), dice(2)];
  const cells = range(20_000, () => Number(d.below(100) === 0));
  link.send(cells);
  for (let round = 0; round < 20; round++) {
    for (let edits = 0; edits < 10; edits++) cells[d.below(cells.length)] ^= 1;
    expect([String(link.send(cells)) === String(cells), link.size < 120 || link.size]).toEqual([true, true]);
  }
});

test("an edit of a large set, map or record is small, and keeps the order", () => {
  const link = connect(
    f.struct({ set: f.setOf(String), map: f.mapOf(String, f.IntSchema), record: f.recordOf(f.IntSchema) }),
  );
  const entries = range(COUNT, (n) => [`key ${n}`, n]);
  const state = {
    set: new Set(entries.map(([key]) => key)),
    map: new Map(entries),
    record: Object.fromEntries(entries),
  };
  const { set, map, record } = link.send(state);
  state.set.delete("key 7");
  state.set.add("key 7");
  state.map = new Map([["first", 0], ...state.map]).set("key 99", -1);
  delete state.record["key 3"];
  state.record[12] = 1;
  link.send(state);
  const textOf = (...collections) => JSON.stringify(collections.map((each) => (each.size ? [...each] : each)));
  expect(textOf(set, map, record) === textOf(state.set, state.map, state.record)).toBe(true);
  expect(link.size).toBeLessThan(60);
});

test("an inner collection is edited in place, also while its neighbours come and go", () => {
  const link = connect(f.arrayOf(f.arrayOf(f.IntSchema)));
  const rows = range(5, (row) => range(1000, (n) => row * n));
  const copy = link.send(rows)[3];
  rows[3].push(1);
  rows.splice(2, 1);
  expect([link.send(rows)[2] === copy, copy.length, link.size < 30]).toEqual([true, 1001, true]);
});

test("Immer's copies stay cheap at any depth, and the replaced objects keep what they had", () => {
  const Page = f.struct({ title: String, shapes: f.arrayOf(Point) });
  const link = connect(f.struct({ pages: f.recordOf(f.struct({ page: f.nullable(Page) })) }));
  let state = { pages: { a: { page: { title: "A", shapes: range(COUNT, (n) => ({ n })).reverse() } } } };
  const replica = link.send(state);
  const { page } = replica.pages.a;
  state = produce(state, (draft) => void (draft.pages.a.page.shapes[10].n = -1));
  expect(link.send(state)).toBe(replica);
  const { shapes } = replica.pages.a.page;
  expect([shapes[10].n, page.shapes[10].n, shapes[11] === page.shapes[11]]).toEqual([-1, 4989, true]);
  expect(link.size).toBeLessThan(40);
});

test("a copy costs only the fields in which it differs, and has collections of its own", () => {
  const link = connect(f.mapOf(f.IntSchema, f.struct({ bio: String, x: f.IntSchema, tags: f.setOf(String) })));
  const first = { bio: "long ".repeat(100), x: 0, tags: new Set(["a"]) };
  const before = link.send(new Map([[1, first]])).get(1);
  const replica = link.send(
    new Map([
      [1, { ...first, x: 1 }],
      [2, first],
    ]),
  );
  expect([replica.get(1), replica.get(1).tags === before.tags, replica.get(2) === before]).toEqual([
    { ...first, x: 1 },
    false,
    true,
  ]);
  expect(link.size).toBeLessThan(25);
});

test("a client that sorts or empties a collection cannot make an edit hit the wrong item", () => {
  const link = connect(f.struct({ list: f.arrayOf(Point), map: f.mapOf(String, f.IntSchema) }));
  const state = { list: range(4, (n) => ({ n })), map: new Map([["a", 1]]) };
  const replica = link.send(state);
  replica.list.sort((a, b) => b.n - a.n);
  replica.map.clear();
  state.list.shift();
  state.map.set("b", 2);
  expect(link.send(state)).toEqual(state);
  replica.list.reverse();
  expect(link.read(link.output.snapshot())).toEqual(state);
});

test("equal dates stay two members of a set, and objects can be keys", () => {
  const link = connect(f.struct({ dates: f.setOf(Date), scores: f.mapOf(Point, f.IntSchema) }));
  const key = { n: 1 };
  const state = { dates: new Set([new Date(0)]), scores: new Map([[key, 1]]) };
  const [copy] = link.send(state).scores.keys();
  state.dates.add(new Date(0));
  key.n = 2;
  state.scores.set(key, 5);
  const { dates, scores } = link.send(state);
  expect([dates.size, copy.n, scores.get(copy)]).toEqual([2, 2, 5]);
});

test("members that become one by being stored are refused", () => {
  const { send } = connect(f.setOf(f.FloatSchema));
  expectError(() => send(new Set([0.1, Math.fround(0.1)])), f.EncodeError, /are both stored as/);
});

test("a collection that holds itself is refused", () => {
  const self = () => Nested;
  const Nested = f.arrayOf(self);
  const link = connect(Nested);
  const list = [[], [[]]];
  expect(link.send(list)).toEqual(list);
  list[1].push(list);
  expect(expectError(() => link.send(list), f.EncodeError, /value\[1]\[1]: it refers back/).code).toBe(
    "circular-value",
  );
});
