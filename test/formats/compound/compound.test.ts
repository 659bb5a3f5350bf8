import * as f from "fatewire";
import { bytesOf, define, expectError, hex, int, make, Pose2d, viaStream } from "../../support/helpers";

const { ByteSerializerStrategy, Compound, DecodeError, EncodeError, IntSchema } = f;
const strategy = new ByteSerializerStrategy();
const reload = (compound) => strategy.deserialize(strategy.serialize(compound));
const utf = (text) => int(text.length).slice(4) + hex(text);

test("holds, renames and deletes entries in order", () => {
  const compound = new Compound().set("a", 1).set("b", undefined).set("__proto__", 3);
  const never = jest.fn();
  expect([compound.getOrPut("b", never), compound.getOrPut("d", () => 4, IntSchema), compound.get("none")]).toEqual([
    undefined,
    4,
    undefined,
  ]);
  expect([compound.rename("a", "z"), compound.rename("a", "y"), compound.delete("b"), compound.has("b")]).toEqual([
    true,
    false,
    true,
    false,
  ]);
  expect([...compound]).toEqual([
    ["z", 1],
    ["__proto__", 3],
    ["d", 4],
  ]);
  expect(never).not.toHaveBeenCalled();
  expectError(() => compound.rename("z", "d"), EncodeError, "is taken");
});

test("checks types on the way in and out", () => {
  expectError(() => new Compound().set("n", 1.5, IntSchema), EncodeError, "Cannot encode n: expected a 32-bit integer");
  expectError(() => new Compound().set("n", () => 1), EncodeError, "a function");
  const compound = new Compound().set("n", 1, IntSchema).set("pose", new Pose2d());
  for (const each of [compound, reload(compound)]) {
    expectError(() => each.get("n", f.StringSchema), DecodeError, '"n" is of another type');
    expectError(() => each.get("pose", IntSchema), DecodeError, "Pose2d");
  }
});

test.each(
  [
    [true, undefined, `${utf("boolean")} 01`],
    [-1, f.ByteSchema, `${utf("byte")} ff`],
    [2, f.ShortSchema, `${utf("short")} 0002`],
    ["A", f.CharSchema, `${utf("char")} 0041`],
    [3, IntSchema, `${utf("int")} 00000003`],
    [4n, undefined, `${utf("long")} 0000000000000004`],
    [0.5, f.FloatSchema, `${utf("float")} 3f000000`],
    [1, undefined, `${utf("double")} 3ff0000000000000`],
    ["a\0é🤖", undefined, `${utf("string")} 000b 61 c080 c3a9 eda0be edb496`],
    [[1, 2], IntSchema.array(), `${utf("list")} 00000002 ${utf("int")} 00000001 00000002`],
    [[], undefined, `${utf("list")} 00000000 ${utf("none")}`],
    [
      [[], [true]],
      undefined,
      `${utf("list")} 00000002 ${utf("list")} 00000000 ${utf("boolean")} 00000001 ${utf("boolean")} 01`,
    ],
    [new Set(["s"]), undefined, `${utf("set")} 00000001 ${utf("string")} ${utf("s")}`],
    [
      new Map([["m", 1]]),
      f.mapOf(f.StringSchema, f.ByteSchema),
      `${utf("map")} 00000001 ${utf("string")} ${utf("byte")} ${utf("m")} 01`,
    ],
    [new Compound().set("i", false), undefined, `${utf("compound")} 00000001 ${utf("i")} ${utf("boolean")} 00`],
    [null, undefined, `${utf("object")} 0000000e 00464154450100fe 02005a 020200`],
  ].map((row, index) => [index, ...row]),
)("entry %d is written as Java would, and saved again unchanged", (_, value, type, bytes) => {
  const expected = bytesOf(`00000001 ${utf("k")} ${bytes}`);
  expect(hex(strategy.serialize(new Compound().set("k", value, type)))).toBe(hex(expected));
  const loaded = strategy.deserialize(expected);
  expect(value instanceof Compound ? [...loaded.get("k")] : loaded.get("k")).toStrictEqual(
    value instanceof Compound ? [...value] : value,
  );
  expect(hex(strategy.serialize(loaded))).toBe(hex(expected));
});

test("stores what Java cannot, long strings too", () => {
  const values = ["x".repeat(70_000), 2n ** 70n, [1, "mixed"], { plain: new Date(1) }, [new Pose2d()]];
  const compound = values.reduce((all, value, i) => all.set(`${i}`, value), new Compound());
  expect([...reload(compound)].map(([, value]) => value)).toStrictEqual(values);
  expectError(() => strategy.serialize(new Compound().set("k".repeat(70_000), 1)), EncodeError, "at most 65535 bytes");
});

test("an entry of an unknown class survives a load and save, looked at or not", () => {
  const Secret = define("Secret", { n: IntSchema, pose: Pose2d });
  const secret = make(Secret, { n: 1, pose: new Pose2d() });
  const bytes = strategy.serialize(
    new Compound().set("one", secret).set("nested", new Compound().set("many", [secret])),
  );
  const stranger = new ByteSerializerStrategy({ registry: new f.SchemaRegistry() });
  const loaded = stranger.deserialize(bytes);
  expect(hex(stranger.serialize(loaded))).toBe(hex(bytes));
  expect(loaded.get("one")).toStrictEqual({ n: 1, pose: { ".type": "Pose2d", heading: 0, x: 0, y: 0 } });
  expect([...loaded.get("nested")]).toHaveLength(1);
  expect(hex(stranger.serialize(loaded.copy()))).toBe(hex(bytes));
  expect(loaded.get("one", Secret)).toStrictEqual(secret);
});

test("changes to fetched values are saved, and a copy shares nothing", () => {
  const loaded = reload(new Compound().set("pose", new Pose2d()).set("list", [1], IntSchema.array()));
  const copy = loaded.copy();
  loaded.get("pose").x = 5;
  loaded.get("list").push(0.5);
  expect([...reload(loaded)]).toStrictEqual([
    ["pose", make(Pose2d, { x: 5 })],
    ["list", [1, 0.5]],
  ]);
  expect([...copy]).toStrictEqual([
    ["pose", new Pose2d()],
    ["list", [1]],
  ]);
});

test("travels in fields, streams and untyped values", () => {
  const compound = new Compound().set("pose", new Pose2d());
  const Holder = define("Holder", { data: f.CompoundSchema });
  const registry = new f.SchemaRegistry().import(f.defaultRegistry);
  const back = [
    viaStream(compound),
    viaStream([compound], undefined, undefined, { registry })[0],
    viaStream(make(Holder, { data: compound })).data,
  ];
  for (const each of back) expect(each.get("pose")).toStrictEqual(new Pose2d());
});

test("refuses cycles and damage", () => {
  const [direct, indirect, list] = [new Compound(), new Compound(), []];
  indirect.set("list", list);
  list.push({ indirect });
  for (const cyclic of [direct.set("self", direct), indirect])
    expectError(() => strategy.serialize(cyclic), EncodeError, "refers back");
  expectError(
    () => strategy.deserialize(bytesOf(`00000001 ${utf("k")} ${utf("java.lang.Runtime")}`)),
    DecodeError,
    "is unknown",
  );
  expectError(
    () => strategy.deserialize(bytesOf(`00000001 0001c3 ${utf("int")} 00000000`)),
    DecodeError,
    "modified UTF-8",
  );
  expectError(
    () => strategy.deserialize(bytesOf(`00000001 ${utf("k")} ${utf("list")} 7fffffff ${utf("int")}`)),
    DecodeError,
    "too soon",
  );
});
