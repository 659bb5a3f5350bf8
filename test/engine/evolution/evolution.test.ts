import * as f from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { define, expectError, make, Pose2d, viaStream } from "../../support/helpers";

const { DecodeError, DoubleSchema, IntSchema, LongSchema, ShortSchema, StringSchema } = f;

function viaLog(value, written, read) {
  const log = new LogWriter();
  log.createChannel("User", written).put(value);
  return [...new LogReader(log.toBytes()).messages("User", read)][0].value;
}

describe.each([
  ["a stream", viaStream],
  ["a log", viaLog],
])("in %s", (_, pass) => {
  const Old = define("User", { id: IntSchema });
  const old = make(Old, { id: 1 });

  test("an added field takes its default, else its initialiser, else nothing", () => {
    const New = define(
      "User",
      {
        id: IntSchema,
        a: [IntSchema.array(), { default: () => [1] }],
        b: IntSchema.nullable(),
        c: IntSchema.nullable(),
        d: IntSchema.optional(),
      },
      { initial: { a: [0], b: 5 } },
    );
    expect(pass(old, Old, New)).toStrictEqual(make(New, { id: 1, a: [1], b: 5, c: null, d: undefined }));
    expect(pass(old, Old, New).a).not.toBe(pass(old, Old, New).a);
  });

  test("an added field with none of those is an error that names it", () => {
    expect(
      expectError(
        () => pass(old, Old, define("User", { id: IntSchema, age: IntSchema })),
        DecodeError,
        'no field "age"',
      ).path,
    ).toBe("User.age");
    expectError(
      () => pass({ a: 1 }, f.struct({ a: IntSchema }), f.struct({ a: IntSchema, constructor: IntSchema })),
      DecodeError,
      "no field",
    );
  });

  test("added fields reach create and constructors", () => {
    const fields = { id: IntSchema, a: [IntSchema, { default: () => 2 }], b: IntSchema, c: IntSchema.nullable() };
    const Created = define("User", fields, { initial: { b: 3 }, create: (given) => make(Created, given) });
    expect(pass(old, Old, Created)).toEqual({ id: 1, a: 2, b: 3, c: null });

    @f.Container
    class User {
      constructor(
        @f.Field(IntSchema, { name: "id" }) public id,
        @f.Field(IntSchema, { name: "age" }) public age = 18,
      ) {}
    }
    expect(pass(old, Old, User)).toStrictEqual(new User(1, 18));
  });

  test("removed fields are skipped without building them", () => {
    const read = jest.fn();
    const removed = {
      a: f.mapOf(StringSchema, f.arrayOf(Pose2d)),
      b: f.adapter({ write: (w) => w.writeInt(1), read }),
      z: f.either(IntSchema, f.unit()),
    };
    const Wide = define("User", { id: IntSchema, ...removed });
    expect(
      pass(make(Wide, { id: 1, a: new Map([["k", [new Pose2d()]]]), b: 0, z: { right: null } }), Wide, Old),
    ).toStrictEqual(old);
    expect(read).not.toHaveBeenCalled();
  });

  test("renamed fields and types are found through aliases", () => {
    const Typed = define("User", { id: IntSchema }, { typed: true });
    const Renamed = define("Member", { key: [IntSchema, { aliases: ["id"] }] }, { typed: true, aliases: ["User"] });
    expect(pass(make(Typed, { id: 1 }), Typed, Renamed)).toStrictEqual(make(Renamed, { key: 1 }));
    expect(pass(old, Old, Renamed)).toStrictEqual(make(Renamed, { key: 1 }));
  });

  test.each([
    [ShortSchema, -5, IntSchema, -5],
    [ShortSchema, -5, LongSchema, -5n],
    [IntSchema, 2 ** 31 - 1, LongSchema, 2n ** 31n - 1n],
    [IntSchema, -7, DoubleSchema, -7],
    [IntSchema, -7, f.VarIntSchema, -7],
    [f.UnsignedIntSchema, 2 ** 32 - 1, LongSchema, 2n ** 32n - 1n],
    [f.FloatSchema, 0.5, DoubleSchema, 0.5],
    [StringSchema, "s", f.VarStringSchema.nullable(), "s"],
    [IntSchema.array(), [1], LongSchema.list().optional(), [1n]],
    [IntSchema.nullable(), null, LongSchema.nullable(), null],
    [f.enumOf(["a", "b", "gone"]), "b", f.ordinal(["b", "new", "a"]), "b"],
    [f.mapOf(ShortSchema, ShortSchema), new Map([[1, 2]]), f.mapOf(IntSchema, LongSchema), new Map([[1, 2n]])],
    [f.union(StringSchema, Pose2d), new Pose2d(), f.union(Pose2d, StringSchema), new Pose2d()],
  ])("widening %# is lossless at depth", (written, value, read, expected) => {
    const wrap = (schema) => f.struct({ list: f.arrayOf(f.struct({ v: schema })) });
    expect(pass({ list: [{ v: value }] }, wrap(written), wrap(read))).toStrictEqual({ list: [{ v: expected }] });
  });

  test.each([
    [LongSchema, 1n, IntSchema, "stored as long, which cannot be read as int"],
    [LongSchema, 1n, DoubleSchema, "stored as long, which cannot be read as double"],
    [IntSchema, 1, StringSchema, "stored as int, which cannot be read as string"],
    [IntSchema, 70_000, ShortSchema, "short"],
    [IntSchema, -1, f.UnsignedIntSchema, "uint"],
    [DoubleSchema, 0.1, f.FloatSchema, "float"],
    [IntSchema.nullable(), 1, IntSchema, "cannot be read as int"],
    [f.enumOf(["a", "gone"]), "gone", f.enumOf(["a"]), '"gone" is not in the enum'],
  ])("change %# is an error with the path", (written, value, read, message) => {
    const error = expectError(
      () => pass({ v: value }, f.struct({ v: written }), f.struct({ v: read })),
      DecodeError,
      message,
    );
    expect(error.path).toMatch(/^\w+\.v$/);
  });

  test("data is not read as an unrelated class, even one with initialisers", () => {
    expectError(() => pass(old, Old, Pose2d), DecodeError, /id: int.*heading: double/);
  });

  test("an override's components evolve by name", () => {
    const first = new f.CustomStructSchema("P", ["a", "gone", "b"], [IntSchema, IntSchema, IntSchema], (v) => v);
    const second = new f.CustomStructSchema(
      "P",
      ["b", "new", "a"],
      [LongSchema, IntSchema.nullable(), IntSchema],
      (v) => v,
      (v) => v,
    );
    expect(pass([1, 2, 3], first, second)).toEqual([3n, null, 1]);
  });
});

test("a removed field of any dynamic kind is skipped", () => {
  const Wide = define("Note", { a: f.AnySchema, id: IntSchema, z: f.CompoundSchema });
  const Narrow = define("Note", { id: IntSchema });
  const wide = make(Wide, {
    a: [make(define("Gone", { n: IntSchema }), { n: 1 })],
    id: 1,
    z: new f.Compound().set("k", 1),
  });
  expect(viaStream(wide, Wide, Narrow)).toStrictEqual(make(Narrow, { id: 1 }));
});

test("subclasses evolve inside polymorphic and recursive fields", () => {
  const version = (fields) => {
    const Base = define("Node", { kids: f.arrayOf(() => Base) }, { typed: true });
    return [Base, define("Leaf", fields, { Base })];
  };
  const [OldBase, OldLeaf] = version({ n: IntSchema, gone: StringSchema });
  const [NewBase, NewLeaf] = version({ m: [LongSchema, { aliases: ["n"] }] });
  const tree = make(OldBase, {
    kids: [make(OldLeaf, { kids: [make(OldLeaf, { kids: [], n: 2, gone: "" })], n: 1, gone: "" })],
  });
  expect(viaStream(tree, OldBase, NewBase)).toStrictEqual(
    make(NewBase, { kids: [make(NewLeaf, { kids: [make(NewLeaf, { kids: [], m: 2n })], m: 1n })] }),
  );
  expect(expectError(() => viaStream(tree, OldBase, version({ n: StringSchema })[0]), DecodeError, "int").path).toBe(
    "Node.kids[0].n",
  );
});

test("union variants are told apart by their type names, and by differences at any depth", () => {
  const typed = (name, fields, options?) => define(name, fields, { typed: true, ...options });
  const [Cat, Dog] = [typed("Cat", { n: IntSchema }), typed("Dog", { n: IntSchema })];
  const [cat, dog] = [make(Cat, { n: 1 }), make(Dog, { n: 2 })];
  expect(viaStream([cat, dog], f.union(Cat, Dog).array())).toStrictEqual([cat, dog]);
  expect(viaStream([dog], f.union(f.arrayOf(Cat), f.arrayOf(Dog)))).toStrictEqual([dog]);

  const [Feline, Canine] = [
    typed("Feline", { n: LongSchema }, { aliases: ["Cat"] }),
    typed("Canine", { n: IntSchema }, { aliases: ["Dog"] }),
  ];
  expect(viaStream([cat, dog], f.union(Cat, Dog).array(), f.union(Canine, Feline).array())).toStrictEqual([
    make(Feline, { n: 1n }),
    make(Canine, { n: 2 }),
  ]);

  const deep = (c) => f.struct({ a: f.struct({ b: f.struct({ c }) }) });
  const [small, large] = [deep(IntSchema), deep(LongSchema)];
  expect(viaStream({ a: { b: { c: 1 } } }, f.union(small, large), f.union(large, small))).toStrictEqual({
    a: { b: { c: 1 } },
  });
});

test("a class evolves inside union variants that have no name", () => {
  const events = (Item) => f.union(...["add", "drop"].map((kind) => f.struct({ kind: f.enumOf([kind]), item: Item })));
  const [Old, New] = [define("Item", { n: IntSchema }), define("Item", { n: LongSchema })];
  expect(viaStream({ kind: "drop", item: make(Old, { n: 1 }) }, events(Old), events(New))).toStrictEqual({
    kind: "drop",
    item: make(New, { n: 1n }),
  });
});

test("only a value of a removed union variant is an error", () => {
  const [before, after] = [f.union(IntSchema, StringSchema), f.union(f.BooleanSchema, LongSchema)];
  expect(viaStream(1, before, after)).toBe(1n);
  expectError(() => viaStream("s", before, after), DecodeError, "Add it back to the union");
});
