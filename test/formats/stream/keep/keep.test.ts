import { reactive } from "@vue/reactivity";
import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { LogReader, LogWriter } from "fatewire/log";
import { define, expectError, hex, make, streamOf } from "../../../support/helpers";

const { AnySchema: Any, IntSchema: Int, StringSchema: Text, arrayOf, optional, struct } = f;
const keep = { unknownFields: "keep" } as const;

/** A program with classes of its own. Its type may be given as a function of a `define` for those. */
function program(type) {
  const registry = new f.SchemaRegistry();
  const classes = {};
  const own = (name, fields, options = {}) => {
    classes[name] = define(name, fields, options);
    registry.schemaOfClass(classes[name]);
    return classes[name];
  };
  const Type = typeof type === "function" ? type(own, registry) : type;
  return {
    ...classes,
    Type,
    registry,
    save: (value, options?) => f.serialize(value, Type, { registry, ...options }),
    open: (bytes, options?) => f.deserialize(bytes, Type, { registry, ...options }),
  };
}

describe.each([{}, { references: true }])("with %j", (options) => {
  /** The new program's value after the old one has read, edited and saved it. */
  const trip = (now, old, value, edit = (seen) => seen) => {
    const [New, Old] = [now, old].map((each) => (each.save ? each : program(each)));
    const seen = Old.open(New.save(value, options), keep);
    return New.open(Old.save(edit(seen) ?? seen, options));
  };

  test("unknown fields of every kind come back, and the edit is there", () => {
    const Millis = f.SafeIntSchema.map((n) => new Date(n), Number);
    const fields = {
      long: [BigInt, 5n],
      alike: [f.union(f.SafeIntSchema, f.LongSchema).array(), [5, 5n]],
      converted: [Millis, new Date(7)],
      colour: [f.enumOf({ Red: 1, Blue: 2 }), 2],
      map: [f.mapOf(f.pair(Int, Text), f.setOf(f.FloatSchema)), new Map([[[1, "a"], new Set([0.5])]])],
      record: [f.recordOf(f.either(Int, struct({}))), { a: { left: 1 }, b: { right: {} } }],
      none: [f.nullable(struct({ deep: arrayOf(struct({ x: Int })) })), null],
      tagged: [f.taggedUnion("k", { a: {}, b: { n: Int } }), { k: "b", n: 1 }],
      any: [Any, { list: [1, 2n, new Map([[1, /x/g]])], url: new URL("a:b"), view: new DataView(new ArrayBuffer(1)) }],
      adapter: [f.adapter({ write: (w, n) => w.writeShort(n), read: (r) => r.readShort() }), 258],
      bytes: [f.BytesSchema, Uint8Array.of(1)],
      ["__proto__"]: [Text, "own"],
    };
    const column = (side) => Object.fromEntries(Object.entries(fields).map(([name, pair]) => [name, pair[side]]));
    const back = trip(
      struct({ ...column(0), text: Text }),
      struct({ text: Text }),
      { ...column(1), text: "a" },
      (seen) => {
        expect([Object.keys(seen), JSON.stringify(seen)]).toEqual([["text"], '{"text":"a"}']);
        seen.text = "b";
      },
    );
    expect(back).toEqual({ ...column(1), text: "b" });
  });

  describe("an editor", () => {
    const editor = (isNew) =>
      program((own) => {
        const align = isNew ? f.enumOf(["left", "centre"]) : f.enumOf(["left"], { fallback: "left" });
        const Block = own(
          "Block",
          { align, ...(isNew && { id: [Int, { default: () => -1 }] }) },
          { fallback: true, initial: { align: "left" } },
        );
        own("Paragraph", { text: Text }, { Base: Block });
        if (isNew) own("Image", { src: Text }, { Base: Block });
        return own("Doc", { blocks: arrayOf(Block), ...(isNew && { tags: f.setOf(Text) }) });
      });
    const [New, Old] = [editor(true), editor(false)];
    const paragraph = (text, id, align = "left") => make(New.Paragraph, { text, id, align });
    const image = make(New.Image, { src: "cat.png", id: 3, align: "centre" });
    const doc = (...blocks) => make(New.Doc, { blocks, tags: new Set(["draft"]) });
    const original = doc(paragraph("a", 1, "centre"), paragraph("b", 2), image);

    test("changes, moves, adds and deletes blocks", () => {
      const back = trip(New, Old, original, ({ blocks }) => {
        expect(blocks.map((block) => [block.constructor, block.align])).toEqual(
          [Old.Paragraph, Old.Paragraph, Old.Block].map((Class) => [Class, "left"]),
        );
        blocks[0].text = "edited";
        blocks.splice(1, 1, make(Old.Paragraph, { text: "new" }));
        blocks.reverse();
      });
      expect(back).toStrictEqual(doc(image, paragraph("new", -1), paragraph("edited", 1, "centre")));
    });

    test("writes the same bytes on every later trip", () => {
      const once = Old.save(Old.open(New.save(original, options), keep), options);
      expect(hex(Old.save(Old.open(once, keep), options))).toBe(hex(once));
    });

    test("a message with kept data describes its types, and one without has a fingerprint", () => {
      const history = new f.SchemaHistory({}, { registry: Old.registry }).record(Old.Type);
      expect(New.open(Old.save(Old.open(New.save(original), keep), { ...options, history }))).toStrictEqual(original);
      expectError(() => New.open(Old.save(make(Old.Doc, { blocks: [] }), { history })), f.DecodeError, "fingerprint");
    });

    test("streams keep it too", () => {
      const input = streamOf([original, doc(), original], New.Type, { ...options, registry: New.registry });
      const seen = [...f.deserializer(input, { ...keep, registry: Old.registry }).values(Old.Type)];
      const output = streamOf(seen, Old.Type, { ...options, registry: Old.registry });
      expect([...f.deserializer(output, { registry: New.registry }).values(New.Type)]).toStrictEqual([
        original,
        doc(),
        original,
      ]);
    });
  });

  test("the plain objects of one array may differ, and kept data follows a spread", () => {
    const [New, Old] = [{ n: Int, note: optional(Text) }, { n: Int }].map((fields) => arrayOf(struct(fields)));
    const back = trip(New, Old, [{ n: 1, note: "a" }], ([first]) => [{ n: 0 }, { ...first, n: 2 }, first]);
    expect(back).toEqual([{ n: 0 }, { n: 2, note: "a" }, { n: 1, note: "a" }]);
  });

  test("also as a variant of a union that has no tags", () => {
    const type = (more) => arrayOf(f.union(struct({ x: Int }), struct({ x: Int, y: Int, ...more })));
    const value = [{ x: 1 }, { x: 2, y: 3, z: 4 }];
    expect(trip(type({ z: optional(Int) }), type({}), value, (seen) => [...seen, { x: 5, y: 6 }])).toEqual([
      ...value,
      { x: 5, y: 6 },
    ]);
  });

  test("an object that the old program made goes through its migration", () => {
    const Old = struct({ cents: Int });
    const New = struct({ cents: Int, euros: Number }).migrate(Old, ({ cents }) => ({ cents, euros: cents / 100 }));
    const back = trip(arrayOf(New), arrayOf(Old), [{ cents: 1, euros: 9 }], (seen) => [...seen, { cents: 250 }]);
    expect(back).toEqual([
      { cents: 1, euros: 9 },
      { cents: 250, euros: 2.5 },
    ]);
  });

  test("a constant comes back only while its field holds the fallback", () => {
    const Old = arrayOf(struct({ c: optional(f.enumOf(["a", "other"], { fallback: "other" })) }));
    const New = arrayOf(struct({ c: optional(f.enumOf(["b", "a", "other"])) }));
    const value = ["b", "b", "other", undefined].map((c) => ({ c }));
    expect(trip(New, Old, value, (seen) => void (seen[1].c = "a")).map(({ c }) => c)).toEqual([
      "b",
      "a",
      "other",
      undefined,
    ]);
  });

  test("an unknown variant comes back, with the edits to the fields that its fallback has", () => {
    const common = { text: { text: Text } };
    const Old = arrayOf(
      f.taggedUnion(
        "kind",
        { ...common, other: { id: optional(Number), label: optional(Text) } },
        { fallback: "other" },
      ),
    );
    const New = arrayOf(f.taggedUnion("kind", { ...common, image: { id: Int, src: Text }, rule: { label: Int } }));
    const value = [
      { kind: "image", id: 1, src: "a" },
      { kind: "image", id: 2, src: "b" },
      { kind: "rule", label: 3 },
    ];
    expect(trip(New, Old, value, (seen) => void (seen[1].id = 7))).toEqual([
      value[0],
      { ...value[1], id: 7 },
      value[2],
    ]);
    expectError(
      () => trip(New, Old, value, (seen) => void (seen[0].id = 0.5)),
      f.EncodeError,
      "value[0].id: expected a 32-bit",
    );
  });

  test("an unknown class in AnySchema is plain data that can be edited, and comes back as its class", () => {
    let built = 0;
    const New = program((own, registry) => {
      const Price = own("Price", {});
      registry.registerSchema(
        Price,
        Text.map(
          (text) => (built++, make(Price, { text })),
          ({ text }) => text,
        ),
      );
      own(
        "Image",
        { src: Text, size: own("Size", { w: f.union(f.SafeIntSchema, f.LongSchema), h: Int }), price: Price },
        { typed: true },
      );
      return struct({ embeds: Any });
    });
    const image = (src, h) =>
      make(New.Image, { src, size: make(New.Size, { w: 5, h }), price: make(New.Price, { text: "1.50" }) });
    const back = trip(
      New,
      struct({ embeds: Any }),
      { embeds: [image("a", 1), image("b", 2), make(New.Price, { text: "2" })] },
      ({ embeds }) => {
        expect([embeds[0].src, embeds[0].size.h, embeds[2].value, built]).toEqual(["a", 1, "2", 0]);
        embeds[1].src = "edited";
        embeds[1].size.h = 9;
      },
    );
    expect(back.embeds).toStrictEqual([image("a", 1), image("edited", 9), make(New.Price, { text: "2" })]);
    for (const [edit, message] of [
      [{ id: "42" }, "has only the property value"],
      [{ value: 3 }, "expected a string"],
    ]) {
      const work = () =>
        trip(
          New,
          struct({ embeds: Any }),
          { embeds: make(New.Price, { text: "2" }) },
          ({ embeds }) => void Object.assign(embeds, edit),
        );
      expectError(work, f.EncodeError, message);
    }
  });

  test("a value that was stored without a type keeps its unknown keys, constants and variants", () => {
    const Old = struct({
      c: f.enumOf(["a"], { fallback: "a" }),
      v: f.taggedUnion("k", { other: {} }, { fallback: "other" }),
    });
    const New = struct({
      c: f.enumOf(["a", "b"]),
      v: f.taggedUnion("k", { other: {}, x: { n: Int } }),
      more: arrayOf(Int),
    });
    const value = { c: "b", v: { k: "x", n: 1 }, more: [1] };
    expect(
      f.deserialize(f.serialize(f.deserialize(f.serialize(value, Any, options), Old, keep), Old, options), New),
    ).toEqual(value);
  });

  test("a plain object keeps its data when it is written with no type", () => {
    const New = struct({ a: Int, b: BigInt });
    const seen = f.deserialize(f.serialize({ a: 1, b: 2n }, New), struct({ a: Int }), keep);
    expect(f.deserialize(f.serialize(seen, undefined, options), New)).toEqual({ a: 1, b: 2n });
  });

  test("create and a .map pass it on", () => {
    const version = (more) =>
      program((own) => {
        const Made = own("Made", { a: Int, ...more }, { create: (fields) => make(Made, { ...fields }) });
        const boxed = struct({ a: Int, ...more }).map(
          (inner) => ({ inner: { ...inner } }),
          ({ inner }) => ({ a: inner.a, b: inner.b }),
        );
        return f.tuple(Made, boxed);
      });
    const New = version({ b: Int });
    const value = [make(New.Made, { a: 1, b: 2 }), { inner: { a: 3, b: 4 } }];
    expect(trip(New, version({}), value)).toStrictEqual(value);
  });

  test("programs of three ages take turns", () => {
    const [One, Two, Three] = [{}, { b: optional(Int) }, { b: optional(Int), c: optional(Int) }].map((more) =>
      program(arrayOf(struct({ a: Int, ...more }))),
    );
    let bytes = Three.save([{ a: 0, b: 0, c: 0 }], options);
    for (const [age, added] of [
      [One, { a: 1 }],
      [Two, { a: 2, b: 2 }],
      [One, { a: 3 }],
      [Two, { a: 4 }],
    ])
      bytes = age.save([...age.open(bytes, keep), added], options);
    expect(Three.open(bytes)).toEqual([{ a: 0, b: 0, c: 0 }, { a: 1 }, { a: 2, b: 2 }, { a: 3 }, { a: 4 }]);
  });

  test("a kept field never overwrites one that the type declares", () => {
    const Both = struct({ a: Int, role: Text });
    const seen = f.deserialize(f.serialize({ a: 1, role: "admin" }, Both), struct({ a: Int }), keep);
    expect(f.deserialize(f.serialize({ ...seen, role: "guest" }, Both, options))).toEqual({ a: 1, role: "guest" });
  });

  test("so does one whose parts are of a type that keeps something elsewhere", () => {
    const Old = struct({ width: Int, part: struct({ text: Text }) });
    const New = struct({ width: Int, unit: optional(Text), part: struct({ text: Text, note: optional(Text) }) });
    const Migrating = New.migrate(Old, (old) => ({ ...old, width: 10 * old.width, unit: "mm" }));
    const row = { width: 5, unit: "mm", part: { text: "a", note: "b" } };
    const back = trip(arrayOf(Migrating), arrayOf(Old), [row], (seen) => [...seen, { width: 2, part: { text: "c" } }]);
    expect(back).toEqual([row, { width: 20, unit: "mm", part: { text: "c" } }]);
  });

  describe("an old object with a newer one moved into it", () => {
    const [OldItem, Item] = [struct({ name: Text }), struct({ name: Text, colour: f.optionalKey(Text) })];
    const Old = struct({ stock: arrayOf(OldItem), lines: arrayOf(struct({ price: Int, item: OldItem })) });
    const shop = (ItemOfOldLine) => {
      const OldLine = struct({ price: Int, item: ItemOfOldLine });
      const Line = struct({ price: Number, item: Item }).migrate(OldLine, (old) => ({
        ...old,
        price: old.price / 100,
      }));
      return struct({ stock: arrayOf(Item), lines: arrayOf(Line) });
    };
    const pen = { name: "pen", colour: "red" };
    const { stock } = f.deserialize(
      f.serialize({ stock: [pen] }, struct({ stock: arrayOf(Item) })),
      struct({ stock: arrayOf(OldItem) }),
      keep,
    );
    const lines = [
      { price: 100, item: { name: "ink" } },
      { price: 250, item: stock[0] },
    ];

    test.each([false, true])("is refused if its migration cannot run, with references: %s", (references) => {
      const bytes = f.serialize({ stock: [], lines }, Old, { references });
      expect(() => f.deserialize(bytes, shop(OldItem), keep)).toThrow(/lines\[1\].*holds an object of another version/);
    });

    test("is migrated if the old type holds today's type of the newer one", () => {
      expect(f.deserialize(f.serialize({ stock: [], lines }, Old), shop(Item), keep).lines).toEqual([
        { price: 1, item: { name: "ink" } },
        { price: 2.5, item: pen },
      ]);
    });
  });

  test("what one place keeps does not reach another that looks alike", () => {
    const named = (more) => struct({ name: Text, ...more });
    const type = (tag, layer) =>
      struct({ tags: arrayOf(named(tag)), layers: arrayOf(named(layer)), top: f.nullable(named(layer)) });
    for (const layers of [[], [{ name: "l", colour: 1 }]]) {
      const value = { tags: [{ name: "t", colour: "red" }], layers, top: null };
      expect(trip(type({ colour: Text }, { colour: Int }), type({}, {}), value)).toEqual(value);
    }
  });

  test("an object that gets another tag leaves it behind", () => {
    const type = (p, h) => f.taggedUnion("kind", { p: { text: Text, ...p }, h: { text: Text, ...h } });
    const New = type({ size: Text }, { size: optional(Int) });
    const back = trip(New, type({}, {}), { kind: "p", text: "a", size: "big" }, (seen) => ({ ...seen, kind: "h" }));
    expect(back).toEqual({ kind: "h", text: "a" });
  });

  test.each([
    ["an element of a tuple", f.pair(Int, Int), [1, 2], f.tuple(Int), "is a tuple"],
    [
      "a constant in a tuple",
      f.tuple(f.enumOf(["a", "b"])),
      ["b"],
      f.tuple(f.enumOf(["a"], { fallback: "a" })),
      "is a tuple",
    ],
    [
      "a constant in an array that no object holds",
      arrayOf(f.enumOf(["a", "b"])),
      ["b"],
      arrayOf(f.enumOf(["a"], { fallback: "a" })),
      'constant "b" is not in a field',
    ],
    [
      "a conversion that copies",
      arrayOf(struct({ a: Int, b: Int })),
      [{ a: 1, b: 2 }],
      arrayOf(struct({ a: Int })).map(
        (all) => all.map(({ a }) => a),
        (all) => all.map((a) => ({ a })),
      ),
      'unknown "b" belongs',
    ],
    [
      "a migration that drops it",
      struct({ a: Int, b: Int }),
      { a: 1, b: 2 },
      struct({ z: Int }).migrate(struct({ a: Int }), ({ a }) => ({ z: a })),
      'unknown "b" belongs',
    ],
    [
      "a frozen object",
      struct({ a: Int, b: Int }),
      { a: 1, b: 2 },
      define("Frozen", { a: Int }, { create: ({ a }) => Object.freeze({ a }) }),
      "frozen",
    ],
  ])("%s is refused, because it would be lost", (_, New, value, Old, message) => {
    const error = expectError(() => f.deserialize(f.serialize(value, New, options), Old, keep), f.DecodeError, message);
    expect(error.code).toBe("unsupported");
  });
});

describe("with references, kept data that points at known objects", () => {
  const references = { references: true };
  const version = (isNew) =>
    program((own) => {
      const Doc = own("Doc", {
        blocks: arrayOf(() => Block),
        ...(isNew && {
          active: () => Block,
          all: arrayOf(() => Block),
          pins: arrayOf(f.union(Text, () => Block)),
          any: Any,
        }),
      });
      const Block = own("Block", {
        text: Text,
        ...(isNew && { doc: optional(Doc), note: optional(struct({ about: () => Block })) }),
      });
      return Doc;
    });
  const [New, Old] = [version(true), version(false)];
  const original = () => {
    const doc = new New.Doc();
    const [a, b, hidden] = ["a", "b", "hidden"].map((text) => make(New.Block, { text, doc }));
    a.note = b.note = { about: hidden };
    const blocks = [a, b];
    return New.save(
      Object.assign(doc, { blocks, all: blocks, active: b, pins: [a, "x", hidden], any: { b } }),
      references,
    );
  };

  test("still points at them after edits, on every trip", () => {
    let bytes = original();
    for (const text of ["one", "two", "three"]) {
      const seen = Old.open(bytes, keep);
      seen.blocks[1].text = text;
      seen.blocks.push(make(Old.Block, { text }));
      bytes = Old.save(seen, references);
    }
    const doc = New.open(bytes);
    const [a, b] = doc.blocks;
    expect(doc.blocks.map(({ text }) => text)).toEqual(["a", "three", "one", "two", "three"]);
    const same = [
      doc.active === b,
      doc.all === doc.blocks,
      doc.pins[0] === a,
      doc.any.b === b,
      a.doc === doc,
      a.note === b.note,
    ];
    expect([...same, a.note.about === doc.pins[2], doc.pins[2].doc === doc]).not.toContain(false);
  });

  test("is written as a copy of each without references", () => {
    const type = (more) =>
      struct({ rows: arrayOf(struct({ id: Int, ...more })), ...(more && { active: struct({ id: Int, ...more }) }) });
    const [Later, Earlier, row] = [type({ n: Int }), type(undefined), { id: 1, n: 2 }];
    const seen = f.deserialize(f.serialize({ rows: [row], active: row }, Later, references), Earlier, keep);
    seen.rows[0].id = 3;
    expect(f.deserialize(f.serialize(seen, Earlier), Later)).toEqual({
      rows: [{ id: 3, n: 2 }],
      active: { id: 3, n: 2 },
    });
  });

  test("is refused where the program has them behind proxies, which would store each twice", () => {
    const seen = Old.open(original(), keep);
    expectError(() => Old.save(reactive(seen), references), f.EncodeError, "behind a proxy");
    expect(Reflect.ownKeys(seen.blocks)).toEqual(["0", "1", "length"]);
    const doc = New.open(Old.save(seen, references));
    expect(doc.active).toBe(doc.blocks[1]);
  });

  test("holds on to one that the old program has deleted", () => {
    const seen = Old.open(original(), keep);
    seen.blocks.pop().text = "edited";
    const doc = New.open(Old.save(seen, references));
    expect([doc.blocks.length, doc.active.text, doc.active.doc === doc]).toEqual([1, "edited", true]);
  });

  test("is refused if a conversion replaces that object", () => {
    const list = [1];
    const bytes = f.serialize({ a: list, b: list }, struct({ a: arrayOf(Int), b: arrayOf(Int) }), references);
    const Converted = struct({
      a: arrayOf(Int).map(
        (items) => new Set(items),
        (set) => [...set],
      ),
    });
    expectError(() => f.deserialize(bytes, Converted, keep), f.DecodeError, "points to an object");
  });
});

describe("kept data", () => {
  const [New, Old] = [struct({ a: Int, b: arrayOf(arrayOf(Text)) }), struct({ a: Int })];
  const bytes = f.serialize({ a: 1, b: [["x".repeat(2000)]] }, New);
  const seen = f.deserialize(bytes, Old, keep);

  test("is written as the very bytes that the new program wrote", () => {
    expect(hex(f.serialize(seen, Old))).toBe(hex(bytes));
  });

  test("differing objects are a union of their structs, with an empty union as its mark", () => {
    const [item] = f.deserialize(
      f.serialize([{ a: 1, b: true }], arrayOf(struct({ a: Int, b: Boolean }))),
      arrayOf(Old),
      keep,
    );
    expect(hex(f.serialize([item, { a: 2 }], arrayOf(Old)))).toBe(
      "00464154450200fd16000007570300000101610100000201610101620557000702020102010004",
    );
  });

  test("is left out by encode, logs, views and JSON", () => {
    const log = new LogWriter();
    log.createChannel("c", Old).put(seen);
    expect([...new LogReader(log.toBytes())][0].value).toEqual({ a: 1 });
    expect(hex(f.encode(seen, Old))).toBe("00000001");
    expect(f.deserialize(f.serialize(seen, f.pick(Old, ["a"])))).toEqual({ a: 1 });
    expect(jsonCodec(Old, keep).stringify(seen)).toBe('{"a":1}');
  });

  test("counts against the limits", () => {
    expectError(
      () => f.deserialize(bytes, Old, { ...keep, limits: { maxHeapBytes: 2000 } }),
      f.DecodeError,
      "maxHeapBytes",
    );
    expectError(() => f.serialize(seen, Old, { limits: { maxMessageBytes: 1000 } }), f.EncodeError, "maxMessageBytes");
    expectError(() => f.serialize(seen, Old, { limits: { maxDepth: 2 } }), f.EncodeError, "maxDepth");
  });

  test("is left out by a struct that has only some of the fields", () => {
    const user = f.deserialize(
      f.serialize({ id: 1, name: "a", hash: "x" }, struct({ id: Int, name: Text, hash: Text })),
      struct({ id: Int, name: Text }),
      keep,
    );
    expect(f.deserialize(f.serialize(user, struct({ id: Int })))).toEqual({ id: 1 });
  });

  test("gives the same canonical bytes on every trip", () => {
    const Later = arrayOf(struct({ c: f.enumOf(["a", "b"]), n: Int }));
    const Earlier = arrayOf(struct({ c: f.enumOf(["a"], { fallback: "a" }) }));
    const again = (stored) => f.serialize(f.deserialize(stored, Earlier, keep), Earlier, { canonical: true });
    const once = again(
      f.serialize(
        [
          { c: "b", n: 1 },
          { c: "a", n: 2 },
        ],
        Later,
      ),
    );
    expect(hex(again(once))).toBe(hex(once));
  });

  test("needs version 2", () => {
    expectError(() => f.serialize(seen, Old, { version: 1 }), f.EncodeError, "kept data needs version 2");
  });

  test("does not hide where a value is invalid", () => {
    expectError(() => f.serialize([seen, null], arrayOf(Old)), f.EncodeError, "value[1]: expected an object");
    expectError(() => f.serialize({ ...seen, a: "1" }, Old), f.EncodeError, "value.a: expected a 32-bit");
  });

  test("stays in the entries of a compound", () => {
    const stored = f.serialize(new f.Compound().set("k", { a: 1, b: [] }, New));
    const compound = f.deserialize(stored, f.Compound, keep);
    compound.get("k", Old).a = 2;
    expect(f.deserialize(f.serialize(compound), f.Compound).get("k", New)).toEqual({ a: 2, b: [] });
  });
});

describe("a stored union of structs", () => {
  const Stored = f.union(struct({ a: Int }), struct({ a: Int, b: Text }));
  const bytes = f.serialize([{ a: 1 }, { a: 2, b: "x" }], arrayOf(Stored));

  test("is read as one struct that can read each of them", () => {
    expect(f.deserialize(bytes, arrayOf(struct({ a: BigInt, b: optional(Text) })))).toEqual([
      { a: 1n },
      { a: 2n, b: "x" },
    ]);
    expectError(
      () => f.deserialize(f.serialize([], arrayOf(Stored)), arrayOf(struct({ a: Text }))),
      f.DecodeError,
      "stored as int",
    );
  });

  test("goes to a migration first", () => {
    const Older = f.union(struct({ a: BigInt }), struct({ a: BigInt, b: Text }));
    expect(f.deserialize(bytes, arrayOf(struct({ a: Int }).migrate(Older, () => ({ a: -1 }))))).toEqual([
      { a: -1 },
      { a: -1 },
    ]);
  });
});

describe("an unknown class in an untyped value", () => {
  class Point {
    constructor(public x = 4) {}
  }
  const registry = new f.SchemaRegistry();
  const asText = Text.map(
    (text) => new Point(Number(text)),
    ({ x }) => String(x),
  );
  registry.registerSchema(Point, asText, { name: "PointAsText" });
  const stored = (references) => f.serialize({ at: new Point(1), to: new Point(2) }, Any, { registry, references });

  test("is read as the type of its one value, and comes back as itself in an unknown field", () => {
    const Old = struct({ at: f.nullable(Text) });
    const seen = f.deserialize(stored(false), Old, { unknownFields: "keep" });
    expect(seen.at).toBe("1");
    expect(f.deserialize(f.serialize(seen, Old), Any, { registry })).toStrictEqual({ at: "1", to: new Point(2) });
  });

  test("is refused with references, and not read as an object that has no fields", () => {
    const Old = struct({ at: struct({ value: f.optionalKey(Text) }) });
    expectError(() => f.deserialize(stored(true), Old, { unknownFields: "keep" }), f.DecodeError, '"PointAsText"');
  });
});
