import * as f from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { define, expectError, make, viaStream } from "../../support/helpers";
import { ARRAY, channel, INT, logOf, message, struct as logStruct } from "../../support/logs";

const { DecodeError, IntSchema: Int, LongSchema: Long, StringSchema: Text, struct, union, unit } = f;
const entry = (kind, more = {}) => struct({ kind: unit(kind), n: Int, ...more });
const ledger = union(entry("credit"), entry("debit"));
const debit = { kind: "debit", n: 5 };
const memo = { memo: Text.nullable() };
const viaVersion1 = (value, written, read) => viaStream(value, written, read, { version: 1 });

function viaLog(value, written, read) {
  const log = new LogWriter();
  log.createChannel("c", written).put(value);
  return [...new LogReader(log.toBytes()).messages("c", read)][0].value;
}

describe.each([
  ["a stream", viaStream],
  ["a log", viaLog],
])("in %s, a variant keeps its tag", (_, pass) => {
  test("when variants are reordered, added and all changed", () => {
    const next = union(entry("fee"), entry("debit", { n: Long, ...memo }), entry("credit", memo));
    expect(pass(debit, ledger, next)).toStrictEqual({ kind: "debit", n: 5n, memo: null });
  });

  test("when another takes over its structure", () => {
    const next = union(entry("credit", memo), entry("debit", { ...memo, at: Int.nullable() }));
    expect(pass({ ...debit, memo: "m" }, union(entry("credit"), entry("debit", memo)), next).kind).toBe("debit");
  });

  test("when it is a bare constant", () => {
    expect(pass("b", union(unit("a"), unit("b")), union(unit("b"), unit("a")))).toBe("b");
  });

  test("or is refused", () => {
    expectError(() => pass(debit, ledger, union(entry("credit"), entry("fee"))), DecodeError, /union/);
  });
});

test.each([["text"], [-0], [NaN], [true], [2n ** 70n], [null], [undefined]])(
  "the constant %p is stored",
  (constant) => {
    expect(f.deserialize(f.serialize({ c: constant }, struct({ c: unit(constant) })))).toStrictEqual({ c: constant });
  },
);

test("a constant is read only as a type that holds it", () => {
  expect([Text, f.enumOf(["b", "a"]), Text.nullable()].map((type) => viaStream("a", unit("a"), type))).toEqual([
    "a",
    "a",
    "a",
  ]);
  expect(viaStream("a", f.enumOf(["a"]), unit("a"))).toBe("a");
  for (const type of [unit("b"), Int, f.enumOf(["b"])])
    expectError(() => viaStream("a", unit("a"), type), DecodeError, 'stored as "a"');
});

test("a variant does not lose its tag to a struct that has none", () => {
  expectError(() => viaStream(debit, ledger, union(struct({ n: Int }), Text)), DecodeError, "Add it back");
});

test("a type becomes one variant of a union", () => {
  const Animal = define("Animal", {}, { typed: true });
  const Cat = define("Cat", { n: Int }, { Base: Animal });
  const cat = make(Cat, { n: 1 });
  expect(viaStream(debit, entry("debit"), union(entry("credit"), entry("debit", memo)))).toEqual({
    ...debit,
    memo: null,
  });
  expect(viaStream(1, Int, union(Long, Int))).toBe(1);
  expect(viaStream(cat, Cat, union(Text, Animal))).toStrictEqual(cat);
  expect(viaStream([cat], f.arrayOf(Animal), union(Text, Cat).array())).toStrictEqual([cat]);
  expectError(() => viaStream(1, Int, union(Long, f.DoubleSchema)), DecodeError, "Several variants");
});

test("variants that differ only in their conversions are read by position, while their number is the same", () => {
  const scaled = (factor) =>
    Int.map(
      (n) => ({ [factor]: n }),
      (value) => value[factor],
    );
  const before = union(scaled("m"), scaled("km"));
  expect(viaStream({ km: 1 }, before)).toEqual({ km: 1 });
  expectError(
    () => viaStream({ km: 1 }, before, union(scaled("mm"), scaled("m"), scaled("km"))),
    DecodeError,
    "Several",
  );
});

describe("data with no constants", () => {
  const changes = [
    union(entry("credit"), entry("debit", memo)),
    union(entry("fee"), entry("credit"), entry("debit")),
    union(entry("debit"), Text),
  ];

  test("is read by position while the variants are unchanged", () => {
    expect(viaVersion1(debit, ledger, ledger)).toEqual(debit);
    expect(viaVersion1(debit, ledger, union(Text, entry("credit"), entry("debit")))).toEqual(debit);
    expect(viaVersion1(debit, union(entry("debit"), Text), union(Text, entry("debit", memo)))).toEqual({
      ...debit,
      memo: null,
    });
  });

  test.each(changes.map((type) => [type]))("is refused after change %#, with the upgrade step", (next) => {
    expectError(() => viaVersion1(debit, ledger, next), DecodeError, "Read it with the old schema, and write it again");
  });

  test("is treated so in a log of release 1.0 too", () => {
    const variant = ARRAY + logStruct({ kind: logStruct({}), n: INT });
    const log = logOf(1, channel("c", logStruct({ 0: variant, 1: variant })), message(0, "00000000 00000001 00000005"));
    const read = (type) => [...new LogReader(log).messages("c", type)][0].value;
    expect(read(ledger)).toEqual(debit);
    for (const next of changes.slice(0, 2)) expectError(() => read(next), DecodeError, "old schema");
  });

  test("includes constants that are objects", () => {
    const [a, b] = [{}, {}];
    expect(viaStream(b, union(unit(a), unit(b)))).toBe(b);
    expectError(
      () => viaStream(b, union(unit(a), unit(b)), union(unit({}), unit(a), unit(b))),
      DecodeError,
      "constants",
    );
  });
});

test("a compound keeps the constants of an entry", () => {
  const strategy = new f.ByteSerializerStrategy();
  const loaded = strategy.deserialize(strategy.serialize(new f.Compound().set("e", debit, ledger).set("r", /x/)));
  expect([loaded.get("e", union(entry("debit"), entry("credit"))), loaded.get("r")]).toEqual([debit, /x/]);
});

test("classes whose names a minifier has swapped are refused, and a plain change is not", () => {
  const family = (fields, typed = false) => {
    const Item = define("Item", {}, { typed: true });
    return [
      Item,
      ...Object.entries(fields).map(([name, field]) =>
        define(name, { [field]: Int }, { Base: Item, typed, initial: { [field]: 0 } }),
      ),
    ];
  };
  const [Item, Potion] = family({ a: "heals", b: "radius" });
  expectError(() => viaStream(new Potion(), Item, family({ b: "heals", a: "radius" })[0]), DecodeError, "minifier");
  expect(viaStream(new Potion(), Item, family({ a: "cures", b: "radius" })[0])).toEqual({ cures: 0 });
  expect(viaStream(new Potion(), Item, family({ b: "heals", a: "radius" }, true)[0])).toEqual({ radius: 0 });
});

test("a large union is planned only as far as its values need", () => {
  const large = (more) => union(...Array.from({ length: 500 }, (_, tag) => entry(tag, more)));
  const values = Array.from({ length: 500 }, (_, kind) => ({ kind, n: 1 }));
  expect(viaStream(values, large({}).array(), large(memo).array())).toEqual(
    values.map((value) => ({ ...value, memo: null })),
  );
});
