import * as f from "fatewire";
import { LogReader, LogWriter } from "fatewire/log";
import { define, expectError, make } from "../../support/helpers";

const { arrayOf, struct } = f;
const COUNT = 150_000;
const Tile = struct({ kind: f.UnsignedByteSchema, props: f.mapOf(String, Number), units: f.setOf(Number) });
const [props, units] = [new Map(), new Set()];
const tiles = Array(COUNT).fill({ kind: 0, props, units });
const level = f.serialize(tiles, arrayOf(Tile));

describe("the default maxHeapBytes", () => {
  test("lets a value be read with the type that wrote it", () => {
    expect(f.deserialize(level, arrayOf(Tile))).toHaveLength(COUNT);
  });

  test("and with a later version of that type", () => {
    const Later = struct({ props: f.mapOf(String, Number), units: f.setOf(Number), height: f.optional(Number) });
    expect(f.deserialize(level, arrayOf(Later))).toHaveLength(COUNT);
  });

  test("also in a subclass, a union, with references and in the fixed layout", () => {
    const Base = define("Base", {}, { typed: true });
    const Heavy = define("Heavy", { props: f.mapOf(String, Number), units: f.setOf(Number) }, { Base });
    const heavy = Array(COUNT + 50_000).fill(make(Heavy, { props, units }));
    for (const type of [Base, f.union(Heavy, String)])
      expect(f.deserialize(f.serialize(heavy, arrayOf(type)), arrayOf(type))).toHaveLength(heavy.length);
    const [Sets, sets] = [arrayOf(f.setOf(Number, { count: "varint" })), Array.from(heavy, () => new Set())];
    expect(f.deserialize(f.serialize(sets, Sets, { references: true }), Sets)).toHaveLength(sets.length);
    const many = Array(400_000).fill(units);
    expect(f.decode(f.encode(many, Sets), Sets)).toHaveLength(many.length);
  });

  test("and in a log", () => {
    const Nested = [1, 2, 3, 4, 5, 6, 7, 8].reduce((inner) => struct({ inner }), Boolean);
    const one = [1, 2, 3, 4, 5, 6, 7, 8].reduce((inner) => ({ inner }), true);
    const log = new LogWriter();
    log.createChannel("c", arrayOf(Nested)).put(Array(180_000).fill(one));
    expect([...new LogReader(log.toBytes()).messages("c", arrayOf(Nested))][0].value).toHaveLength(180_000);
  });

  test("does not rise for a read with no type, for AnySchema or for skipped fields", () => {
    for (const type of [undefined, f.AnySchema])
      expectError(() => f.deserialize(level, type), f.DecodeError, "maxHeapBytes");
    const bytes = f.serialize({ a: 1, tiles: [...tiles, ...tiles] }, struct({ a: Number, tiles: arrayOf(Tile) }));
    expectError(() => f.deserialize(bytes, struct({ a: Number })), f.DecodeError, "maxHeapBytes");
  });
});

test("a maxHeapBytes that is set stays a hard cap", () => {
  const read = () => f.deserialize(level, arrayOf(Tile), { limits: { maxHeapBytes: 4e7 } });
  expectError(read, f.DecodeError, "limits.maxHeapBytes (40000000)");
});
