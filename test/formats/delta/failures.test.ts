import * as f from "fatewire";
import { deltaDeserializer, deltaSerializer } from "fatewire/delta";
import { dump } from "../../support/generator/routes";
import { define, expectError, make, thrownBy } from "../../support/helpers";
import { connect, range } from "./support";

const Item = f.struct({ n: f.IntSchema, tags: f.arrayOf(String) });
const Box = f.struct({ items: f.arrayOf(Item) });
const boxOf = (count) => ({ items: range(count, (n) => ({ n, tags: ["a"] })) });

describe("a reader refuses, and leaves the replica as it was,", () => {
  function twoAhead() {
    const [link, box] = [connect(Box), boxOf(3)];
    const first = link.output.write(box);
    const replica = link.read(first);
    const [second, third] = [1, 2].map((n) => {
      box.items.shift();
      box.items.push({ n, tags: [] });
      box.items[0].tags.push("b");
      return link.output.write(box);
    });
    const refuses = (message, reason = /./) => {
      const before = dump(replica, { sharing: true });
      expectError(() => link.read(message), f.DecodeError, reason);
      expect([dump(replica, { sharing: true }), link.calls]).toEqual([before, []]);
    };
    const goesOn = () => expect([second, third].map(link.read)).toEqual([box, box]);
    return { link, first, second, third, refuses, goesOn };
  }

  test("a message that is cut anywhere, has any bit flipped, or has bytes added", () => {
    const { link, second, refuses, goesOn } = twoAhead();
    for (const message of [second, link.output.snapshot()]) {
      message.forEach((_, at) => refuses(message.subarray(0, at)));
      for (let bit = 0; bit < 8 * message.length; bit++)
        refuses(message.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)));
      refuses(Uint8Array.of(...message, 0));
    }
    goesOn();
  });

  test("a message that comes too early or again, and an older snapshot", () => {
    const { first, second, third, refuses, goesOn } = twoAhead();
    refuses(third, /1 message\(s\) before it are missing\. Ask the writer for a snapshot/);
    goesOn();
    refuses(second, /it is message 1, and the replica has message 2 already/);
    refuses(first, /it is a snapshot as of message 0, and the replica has message 2 already/);
  });

  test("the changes of another writer, and other formats", () => {
    const { refuses, goesOn } = twoAhead();
    refuses(twoAhead().second, /damaged or cut, or is from another writer/);
    refuses(f.serialize(1), /no delta message\. It looks like an object stream/);
    refuses("text", /Expected bytes/);
    goesOn();
  });

  test("changes before any snapshot", () => {
    expectError(() => deltaDeserializer(Box).read(twoAhead().second), f.DecodeError, /there is no replica yet/);
  });
});

test("a message that is 65,536 places late is not taken for the next one", () => {
  const [link, list] = [connect(f.arrayOf(f.IntSchema)), [1]];
  link.send(list);
  const old = link.output.write(list);
  link.read(old);
  for (let count = 1; count < 65_536; count++) link.send(list);
  expectError(() => link.read(old), f.DecodeError, /checksum is wrong/);
  expect(link.send([2])).toEqual([2]);
});

describe("a snapshot", () => {
  test("has what was last written, and none can be taken before", () => {
    const [{ output, read }, box] = [connect(Box), boxOf(1)];
    expectError(() => output.snapshot(), f.SchemaError, /Call write\(\) first/);
    output.write(box);
    box.items[0].tags.push("unsent");
    expect(read(output.snapshot())).toEqual(boxOf(1));
    expect(read(output.write(box))).toEqual(box);
  });

  test("updates the objects and collections that the replica has, and tells only of real changes", () => {
    const [link, box] = [connect(Box), boxOf(3)];
    const { items } = link.send(box);
    const [first, second, third] = items;
    const { tags } = second;
    box.items[1].tags.push("b");
    box.items.pop();
    link.output.write(box);
    expect(link.read(link.output.snapshot()).items).toBe(items);
    expect([items[0] === first, items[1] === second, tags]).toEqual([true, true, ["a", "b"]]);
    expect(link.calls).toEqual([
      ["change", box, ["items"]],
      ["change", second, ["tags"]],
      ["remove", third],
    ]);
  });

  test("undoes what the client has assigned, or changed inside a value", () => {
    const link = connect(f.struct({ x: f.IntSchema, at: Date, kept: Date, list: f.arrayOf(Date) }));
    const state = { x: 1, at: new Date(1), kept: new Date(2), list: [new Date(3)] };
    const replica = link.send(state);
    const { kept, list } = replica;
    [replica.at, list[0]].forEach((date) => date.setTime(9));
    Object.assign(replica, { x: 50, list: [] });
    link.read(link.output.snapshot());
    expect([replica, replica.kept === kept, replica.list === list]).toEqual([state, true, true]);
  });

  test("from another writer replaces everything", () => {
    const link = connect(Box);
    const before = link.send(boxOf(1));
    const after = link.read(deltaSerializer(Box).write(boxOf(1)));
    expect([after === before, link.calls.map(([kind]) => kind)]).toEqual([false, ["add", "add", "remove", "remove"]]);
  });
});

describe("a write that throws", () => {
  test("names the place, and counts as not sent", () => {
    const Base = define("Piece", { n: f.IntSchema }, { typed: true, initial: { n: 0 } });
    const Rare = define("RarePiece", { tags: f.recordOf(f.IntSchema) }, { Base });
    const link = connect(f.struct({ pieces: f.arrayOf(Base) }));
    const state = { pieces: [new Base(), new Base()] };
    const [copy] = link.send(state).pieces;
    const rare = make(Rare, { tags: { a: "text" } });
    state.pieces[0].n = 1;
    expect(thrownBy(() => link.send({ pieces: [state.pieces[0], rare] })).path).toBe("value.pieces[1].tags.a");
    expect(connect(f.struct({ pieces: f.arrayOf(Base) })).read(link.output.snapshot()).pieces.length).toBe(2);
    rare.tags.a = 1;
    state.pieces.push(rare);
    expect(link.send(state)).toStrictEqual(state);
    expect([copy.n, link.calls.map(([kind]) => kind)]).toEqual([1, ["add", "change", "change"]]);
  });

  test("in a getter has the path and the cause", () => {
    const [link, list] = [connect(f.struct({ n: f.IntSchema }).array()), range(3, (n) => ({ n }))];
    link.send(list);
    const cause = new Error("no");
    Object.defineProperty(list[1], "n", {
      get() {
        throw cause;
      },
    });
    expect(thrownBy(() => link.send(list))).toMatchObject({ path: "value[1].n", cause });
  });

  test.each([[null], [[]], ["text"]])("is one with %j in place of an object", (wrong) => {
    expectError(() => connect(Box).send({ items: [wrong] }), f.EncodeError, /value\.items\[0]: expected an object/);
  });
});

describe("rules", () => {
  test.each([
    [
      "a keyword on a list of objects",
      f.arrayOf(Item),
      (list) => list.refine({ maxItems: 1 }),
      [
        { n: 1, tags: [] },
        { n: 2, tags: [] },
      ],
    ],
    [
      "a function on a list of values",
      f.arrayOf(Date),
      (list) => list.refine((dates) => !dates[0]?.getTime(), "no"),
      [new Date(1)],
    ],
  ])("%s is checked before the replica is touched", (_, list, withRule, bad) => {
    const [lax, strict] = [list, withRule(list)].map((each) => connect(f.struct({ a: f.IntSchema, list: each })));
    expectError(() => strict.output.write({ a: 0, list: bad }), f.EncodeError, /value\.list: /);
    const replica = strict.read(lax.output.write({ a: 0, list: [] }));
    const error = thrownBy(() => strict.read(lax.output.write({ a: 1, list: bad })));
    expect([error.path, error.code, replica]).toEqual(["value.list", "invalid-value", { a: 0, list: [] }]);
  });

  test("a function on what holds objects runs when only those change, and then it takes a snapshot to go on", () => {
    const ruled = f.struct({ items: f.arrayOf(Item).refine((items) => items.every(({ n }) => n < 9), "is too much") });
    const [lax, strict, box] = [connect(Box), connect(ruled), boxOf(1)];
    strict.output.write(box);
    const replica = strict.read(lax.output.write(box));
    box.items[0].n = 9;
    expectError(() => strict.output.write(box), f.EncodeError, /value\.items: is too much/);
    expectError(() => strict.read(lax.output.write(box)), f.DecodeError, /value\.items: is too much/);
    box.items[0].n = 1;
    expectError(() => strict.read(lax.output.write(box)), f.DecodeError, /applied only in part/);
    expect([strict.read(lax.output.snapshot()) === replica, replica]).toEqual([true, box]);
  });
});

describe("the user's code", () => {
  test.each(["onAdd", "onChange", "onRemove", "wrap"])(
    "may fail in %s, and a snapshot then puts all right",
    (failing) => {
      const held = new Set();
      let fails = false;
      const hook = (name, work) => (object) => {
        if (name === "onRemove") work(object);
        if (fails && name === failing && (name !== "wrap" || Array.isArray(object))) throw new Error("broken");
        work(object);
        return object;
      };
      const link = connect(Box, {
        onAdd: hook("onAdd", (object) => held.add(object)),
        onChange: hook("onChange", () => {}),
        onRemove: hook("onRemove", (object) => held.delete(object)),
        wrap: hook("wrap", () => {}),
      });
      const box = boxOf(3);
      const replica = link.send(box);
      box.items.splice(0, 2, ...boxOf(2).items);
      fails = true;
      expect(expectError(() => link.send(box), f.DecodeError, /broken/).code).toBe("callback-failed");
      fails = false;
      expect([link.read(link.output.snapshot()) === replica, replica]).toEqual([true, box]);
      expect([held.size, replica.items.every((item) => held.has(item))]).toEqual([4, true]);
      expect(link.send(boxOf(1))).toEqual(boxOf(1));
    },
  );

  test("that fails in a constructor leaves the replica untouched", () => {
    const Picky = define("Picky", { n: f.IntSchema }, { create: ({ n }) => (n < 5 ? make(Picky, { n }) : null.n) });
    const link = connect(f.arrayOf(Picky));
    const replica = link.send([make(Picky, { n: 1 })]);
    expectError(() => link.send([make(Picky, { n: 5 })]), f.DecodeError, /value\[0]/);
    expect(replica).toEqual([{ n: 1 }]);
  });

  test("must not call the reader or the writer that runs it", () => {
    const link = connect(Box, { onAdd: () => link.input.read(link.output.snapshot()) });
    expectError(() => link.send(boxOf(0)), f.FatewireError, /has called the deserializer that runs it/);
    const box = Object.defineProperty({}, "items", { get: () => link.output.write(box) });
    expectError(() => link.send(box), f.FatewireError, /has called the serializer that runs it/);
  });

  test("is checked when it is given, and wrap must return something", () => {
    expectError(() => deltaDeserializer(Box, { onAdd: 1 }), f.SchemaError, /onAdd takes a function/);
    expectError(() => connect(Box, { wrap() {} }).send(boxOf(0)), f.SchemaError, /wrap\(\) must return the object/);
  });
});

describe("types that differ", () => {
  const codeOf = (written, read, value, options?) =>
    thrownBy(() => deltaDeserializer(read, options).read(deltaSerializer(written).write(value))).code;
  const same = (value) => value;

  test("in a field, or in what is a value, are a type-mismatch", () => {
    const others = [
      f.arrayOf(f.struct({ n: f.ShortSchema, tags: f.arrayOf(String) })),
      f.arrayOf(Item).map(same, same),
    ];
    expect(others.map((items) => codeOf(Box, f.struct({ items }), boxOf(0)))).toEqual([
      "type-mismatch",
      "type-mismatch",
    ]);
  });

  test("only in a class's name are fine, unless that name tells variants apart", () => {
    const [Cat, Dog] = ["Cat", "Dog"].map((name) => define(name, { n: f.IntSchema }));
    expect(deltaDeserializer(Dog).read(deltaSerializer(Cat).write(make(Cat, { n: 1 })))).toBeInstanceOf(Dog);
    expect(codeOf(f.union(Cat, Dog), f.union(Dog, Cat), make(Cat, { n: 1 }))).toBe("type-mismatch");
  });

  test.each([
    ["an object", same],
    ["a value", (Base) => f.tuple(Base)],
  ])("in a subclass in %s are refused when it occurs", (_, place) => {
    const name = `Family of ${_}`;
    const [Theirs, Ours] = [0, 1].map(() => define(name, {}, { typed: true, fallback: true }));
    const [Changed, Missing] = ["Changed", "Missing"].map((each) => define(each, { n: f.IntSchema }, { Base: Theirs }));
    define("Changed", { n: String }, { Base: Ours });
    const codes = [Changed, Missing].map((Class) => {
      const [output, input] = [deltaSerializer(f.arrayOf(place(Theirs))), deltaDeserializer(f.arrayOf(place(Ours)))];
      const item = make(Class, { n: 1 });
      input.read(output.write([]));
      const { code } = thrownBy(() => input.read(output.write([place === same ? item : [item]])));
      output.write([]);
      expect(input.read(output.snapshot())).toEqual([]);
      return code;
    });
    expect(codes).toEqual(["type-mismatch", "unknown-type"]);
  });

  test("in a rule on one of two places are refused where an object is shared, as the rule would go unchecked", () => {
    const [Lax, Strict] = [f.IntSchema, f.IntSchema.refine({ minimum: 0 })].map((n) => f.struct({ n }));
    const shared = { n: -1 };
    expect(codeOf(f.struct({ a: Lax, b: Lax }), f.struct({ a: Lax, b: Strict }), { a: shared, b: shared })).toBe(
      "type-mismatch",
    );
  });
});

describe("limits", () => {
  test("maxHeapBytes bounds what a reader holds across messages, and counts what has left", () => {
    const [link, box] = [connect(Box, { limits: { maxHeapBytes: 100_000 } }), boxOf(20)];
    for (let round = 0; round < 300; round++) {
      box.items.splice(0, 5, ...boxOf(5).items);
      box.items[10].tags = ["x".repeat(round)];
      link.send(box);
      if (round % 7 === 0) link.read(link.output.snapshot());
    }
    const grow = () => range(200, () => (box.items[10].tags.push("x".repeat(1000)), link.send(box)));
    expect(expectError(grow, f.DecodeError, /exceeds limits\.maxHeapBytes \(100000\)/).code).toBe("limit-exceeded");
  });

  test("maxHeapBytes counts the fields that a copy takes over", () => {
    const link = connect(f.struct({ text: String, n: f.IntSchema }).array(), { limits: { maxHeapBytes: 100_000 } });
    const text = "x".repeat(10_000);
    for (let n = 0; n < 50; n++) link.send([{ text, n }]);
    const shared = { text, n: 0 };
    link.send(range(10, () => shared));
    expectError(() => link.send(range(10, (n) => ({ text, n }))), f.DecodeError, /maxHeapBytes/);
  });

  test.each([
    ["maxMessageBytes", 100, Box, boxOf(50)],
    ["maxDepth", 2, f.IntSchema.array().array().array(), [[[1]]]],
    ["maxTypes", 0, f.arrayOf(f.AnySchema), [make(define("Counted", { n: f.IntSchema }), { n: 1 })]],
  ])("%s holds on both sides", (name, limit, type, value) => {
    const { output, input } = connect(type, { limits: { [name]: limit } });
    expectError(() => output.write(value), f.EncodeError, name);
    expectError(() => input.read(deltaSerializer(type).write(value)), f.DecodeError, name);
  });
});

test("a message stays as it is, and the writer survives the transfer of its buffer", () => {
  const [link, box] = [connect(Box), boxOf(1)];
  const messages = range(3000, (n) => ((box.items[0].n = n), link.output.write(box)));
  expect(messages.map((message) => link.read(message).items[0].n)).toEqual(range(3000));
  const { buffer } = messages[2999];
  structuredClone(buffer, { transfer: [buffer] });
  expect([buffer.byteLength, link.send(boxOf(2))]).toEqual([0, boxOf(2)]);
});
