import * as f from "fatewire";
import { deltaDeserializer, deltaSerializer } from "fatewire/delta";
import { define, expectError, make } from "../../support/helpers";
import { connect, range } from "./support";

@f.Container
class Unit {
  @f.Field(f.IntSchema) x = 0;
  @f.Field(f.arrayOf(String)) tags: string[] = [];
  @f.Field(f.nullable(() => Unit)) target: Unit | null = null;
  sprite = "none";
}
const World = f.struct({ red: f.arrayOf(Unit), blue: f.mapOf(String, Unit) });

test("an object stays the same wherever it moves, and its other properties are left alone", () => {
  const link = connect(World);
  const unit = make(Unit, { sprite: "the server's" });
  const world = { red: [unit], blue: new Map() };
  const replica = link.send(world);
  const { red, blue } = replica;
  const [copy] = red;
  expect([copy instanceof Unit, copy.sprite]).toEqual([true, "none"]);
  copy.sprite = "the client's";
  world.blue.set("a", world.red.pop());
  unit.x = 3;
  expect(link.send(world)).toBe(replica);
  expect([replica.red === red, replica.blue === blue, blue.get("a") === copy]).toEqual([true, true, true]);
  expect([red, copy.x, copy.sprite]).toEqual([[], 3, "the client's"]);
});

test("the hooks run in order, once the whole message is applied", () => {
  const seen = [];
  const Item = define("Item", { n: f.IntSchema, inner: f.nullable(() => Item) }, { initial: { n: 0, inner: null } });
  Item.prototype.done = function () {
    seen.push(`after ${this.n}`);
  };
  f.AfterRead(Item.prototype, "done");
  const link = connect(f.arrayOf(Item), {
    onAdd: ({ n }) => seen.push(`add ${n}`),
    onChange: ({ n }, keys) => seen.push(`change ${n} ${keys}`),
    onRemove: ({ n }) => seen.push(`remove ${n}`),
  });
  const items = range(3, (n) => make(Item, { n }));
  link.send(items);
  seen.length = 0;
  const shared = make(Item, { n: 8 });
  Object.assign(items[0], { n: 5, inner: make(Item, { n: 7, inner: shared }) });
  link.send([shared, items[0], items[1]]);
  expect(seen).toEqual(["after 8", "after 7", "after 5", "add 7", "add 8", "change 5 n,inner", "remove 2"]);
});

test("a cycle that has left the state is removed, and is new if it comes back", () => {
  const link = connect(f.arrayOf(Unit));
  const [a, b] = [new Unit(), new Unit()];
  [a.target, b.target] = [b, a];
  const [copy] = link.send([a]);
  expect(copy.target.target).toBe(copy);
  link.send([]);
  expect(link.calls.map(([kind]) => kind)).toEqual(["remove", "remove"]);
  expect(link.send([a])[0]).not.toBe(copy);
});

test("a chain of 100,000 objects is sent, edited, snapshotted and dropped", () => {
  const link = connect(f.struct({ head: f.nullable(Unit) }));
  const units = range(100_000, (x) => make(Unit, { x }));
  units.reduce((last, unit) => (last.target = unit));
  const endOf = ({ head }) => {
    while (head.target) head = head.target;
    return head.x;
  };
  const world = { head: units[0] };
  expect(endOf(link.send(world))).toBe(99_999);
  units[99_999].x = -1;
  expect([endOf(link.send(world)), link.size]).toEqual([-1, 13]);
  expect(endOf(connect(f.struct({ head: f.nullable(Unit) })).read(link.output.snapshot()))).toBe(-1);
  link.send({ head: null });
  expect(link.calls.length).toBe(100_001);
});

test("a new root continues the old one, unless it was in the state already", () => {
  const link = connect(Unit);
  const root = link.send(make(Unit, { x: 1 }));
  const inner = make(Unit, { x: 3 });
  expect(link.send(make(Unit, { x: 2, target: inner }))).toBe(root);
  const { target } = root;
  expect([root.x, link.send(inner) === target]).toEqual([2, true]);
});

test("an object whose variant changes in place is a new object", () => {
  const link = connect(f.taggedUnion("kind", { on: { n: f.IntSchema }, off: { n: f.IntSchema } }).array());
  const light = { kind: "on", n: 1 };
  const [before] = link.send([light]);
  light.kind = "off";
  expect([link.send([light]), before]).toEqual([[light], { kind: "on", n: 1 }]);
  expect(link.calls.map(([kind]) => kind)).toEqual(["add", "remove"]);
});

test("a subclass that is defined late shares its objects with the older places", () => {
  const Base = define("LateBase", { peer: f.nullable(() => Base) }, { typed: true, initial: { peer: null } });
  const Seat = f.struct({ holder: Base });
  const link = connect(f.struct({ all: f.arrayOf(Base), seat: Seat }));
  const world = { all: [new Base()], seat: { holder: new Base() } };
  link.send(world);
  const Late = define("Late", { seat: Seat }, { Base });
  world.all.push(make(Late, { seat: world.seat, peer: world.all[0] }));
  const { all, seat } = link.send(world);
  expect([all[1] instanceof Late, all[1].seat === seat, all[1].peer === all[0]]).toEqual([true, true, true]);
});

test("a rule or a description on a place makes no new type, but another view does", () => {
  const ruled = f.schemaOfClass(Unit).refine(({ x }) => x >= 0, "is negative");
  const unit = new Unit();
  const type = f.struct({ a: Unit, b: ruled, c: f.pick(Unit, ["x"]), d: f.pick(Unit, ["x"]) });
  const { a, b, c, d } = connect(type).send({ a: unit, b: unit, c: unit, d: unit });
  expect([a === b, c === d, c]).toEqual([true, true, { x: 0 }]);
});

test("an optional key that is gone is gone in the replica too", () => {
  const link = connect(f.struct({ note: f.optionalKey(String), toString: f.optionalKey(String) }));
  link.send({ note: "a", toString: "b" });
  expect(Object.keys(link.send({}))).toEqual([]);
});

test("the key __proto__ stays data", () => {
  const link = connect(f.struct({ ["__proto__"]: f.recordOf(f.struct({ n: f.IntSchema })) }));
  for (const text of ['{"__proto__":{"__proto__":{"n":1}}}', '{"__proto__":{"a":{"n":2},"__proto__":{"n":3}}}'])
    expect(JSON.stringify(link.send(JSON.parse(text)))).toBe(text);
});

test("each of more than 32 fields changes by itself", () => {
  const keys = range(70, (index) => `f${index}`);
  const link = connect(f.struct(Object.fromEntries(keys.map((key) => [key, Number]))).array());
  const rows = [Object.fromEntries(keys.map((key) => [key, 0]))];
  link.send(rows);
  for (const key of keys) {
    rows[0][key] = -0;
    expect([link.send(rows), link.size, link.calls[0][2]]).toEqual([rows, 26, [key]]);
  }
});

describe("an object that is made from its fields", () => {
  @f.Container
  class Card {
    @f.Field(Boolean) isFaceUp = false;
    constructor(@f.Field(f.arrayOf(String), { name: "words" }) public words: string[]) {}
  }

  test("is made anew when an argument changes, and its holders change", () => {
    const link = connect(f.struct({ top: Card, all: f.setOf(Card) }));
    const card = new Card(["ace"]);
    const table = { top: card, all: new Set([card]) };
    const { top: first } = link.send(table);
    card.isFaceUp = true;
    expect(link.send(table).top).toBe(first);
    card.words.push("of spades");
    const replica = link.send(table);
    expect([replica.top, first.words, replica.all.has(replica.top)]).toEqual([card, ["ace"], true]);
    expect(link.calls).toEqual([
      ["add", card],
      ["change", table, ["all", "top"]],
      ["remove", first],
    ]);
  });

  test("is as it was if the write fails", () => {
    const link = connect(f.struct({ card: Card, n: f.IntSchema }));
    const card = new Card(["ace"]);
    link.send({ card, n: 0 });
    card.words[0] = "king";
    expectError(() => link.send({ card, n: 0.5 }), f.EncodeError, /value\.n: expected a 32-bit integer/);
    card.words[0] = "ace";
    link.send({ card, n: 0 });
    expect(link.size).toBe(8);
  });

  test("is refused if an argument can hold objects, and the remedy works", () => {
    const holding = (units) => {
      const Squad = define("Squad", { units }, { create: (fields) => make(Squad, { ...fields }) });
      return Squad;
    };
    for (const start of [deltaSerializer, deltaDeserializer])
      expectError(
        () => start(f.arrayOf(holding(f.arrayOf(Unit)))),
        f.SchemaError,
        /cannot keep Squad\.units up to date/,
      );
    const Squad = holding(
      f.arrayOf(Unit).map(
        (value) => value,
        (value) => value,
      ),
    );
    const squad = make(Squad, { units: [new Unit()] });
    expect(connect(Squad).send(squad)).toStrictEqual(squad);
  });
});

test("a changed object with setters gets all its fields again, in order, and its inner objects are ready", () => {
  const log = [];
  class Gauge {}
  for (const [key, type] of [
    ["max", f.IntSchema],
    ["level", f.IntSchema],
    ["unit", Unit],
  ]) {
    const values = new WeakMap();
    Object.defineProperty(Gauge.prototype, key, {
      get() {
        return values.get(this);
      },
      set(value) {
        values.set(this, value);
        log.push(`${key} ${value.x ?? value}`);
      },
    });
    f.Field(type)(Gauge.prototype, key);
  }
  const link = connect(f.Container(Gauge) ?? Gauge);
  const gauge = make(Gauge, { max: 5, level: 1, unit: new Unit() });
  link.send(gauge);
  gauge.unit = make(Unit, { x: 9 });
  log.length = 0;
  link.send(gauge);
  link.read(link.output.snapshot());
  expect(log).toEqual(["max 5", "level 1", "unit 9"]);
});

test("a setter that copies its object runs again when anything inside that changes", () => {
  @f.Container
  class Body {
    #unit = new Unit();
    @f.Field(Unit) get unit() {
      return this.#unit;
    }
    set unit(given) {
      this.#unit = make(Unit, { ...given, target: given.target && make(Unit, given.target) });
    }
  }
  const [link, bodies] = [connect(f.arrayOf(Body)), [new Body(), new Body()]];
  bodies[0].unit.target = new Unit();
  const [first, second] = link.send(bodies);
  const untouched = second.unit;
  bodies[0].unit.target.x = 2;
  link.send(bodies);
  expect([first.unit.target.x, second.unit === untouched]).toEqual([2, true]);
  bodies[1].unit.tags.push("a");
  link.output.write(bodies);
  expect(link.read(link.output.snapshot())[1].unit.tags).toEqual(["a"]);
});

test.each([
  ["assigned", false],
  ["made anew", true],
])("a change that is lost in rounding is none to an object that is %s", (_, creates) => {
  const fields = { x: f.FloatSchema, n: f.IntSchema, id: f.UuidSchema };
  const Dot = define("Dot", fields, { create: creates ? (given) => make(Dot, { ...given }) : undefined });
  Dot.prototype.done = jest.fn();
  f.AfterRead(Dot.prototype, "done");
  const [link, dot] = [
    connect(f.arrayOf(Dot)),
    make(Dot, { x: 0.1, n: 0, id: "123e4567-e89b-12d3-a456-426614174000" }),
  ];
  link.send([dot]);
  link.send([Object.assign(dot, { x: 0.1 + 1e-12, n: -0, id: dot.id.toUpperCase() })]);
  expect([link.calls, Dot.prototype.done.mock.calls.length]).toEqual([[], 1]);
});

test("a value is sent when its content changes, and what lies in it is copied", () => {
  const link = connect(f.struct({ at: Date, cells: f.BytesSchema, any: f.AnySchema, unit: Unit }));
  const unit = new Unit();
  const state = { at: new Date(0), cells: Uint8Array.of(1, 2), any: { unit }, unit };
  const replica = link.send(state);
  const { at } = replica;
  expect([replica.any.unit instanceof Unit, replica.any.unit === replica.unit]).toEqual([true, false]);
  state.at = new Date(0);
  state.cells[1] = unit.x = 7;
  expect([link.send(state), replica.at === at, link.calls[0][2]]).toEqual([state, true, ["any", "cells"]]);
  unit.target = unit;
  expect(expectError(() => link.send(state), f.EncodeError, /value\.any\.unit/).code).toBe("circular-value");
});

test("a root that is a value is refused", () => {
  expectError(() => deltaSerializer(f.AnySchema), f.SchemaError, /any is sent whole\. Put it in a struct/);
});

test("a nested view sends nothing of the other fields, not even that they change", () => {
  const link = connect(f.pick(World, { red: { x: true } }));
  const world = { red: [make(Unit, { tags: ["secret"] })], blue: new Map() };
  expect(link.send(world)).toStrictEqual({ red: [{ x: 0 }] });
  world.red[0].tags.push("more");
  link.send(world);
  expect([link.size, Buffer.from(link.output.snapshot()).includes("secret")]).toEqual([8, false]);
});
