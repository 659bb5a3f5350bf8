import assert from "node:assert/strict";
import { test } from "node:test";
import * as f from "fatewire";
import { LogWriter } from "fatewire/log";
import { decorated, make, reference, sharedBytes } from "./shared.mjs";

const { BooleanSchema: Bool, DoubleSchema: Double, IntSchema: Int, LongSchema: Long, StringSchema: Text } = f;
const all = (schema, ...names) => Object.fromEntries(names.map((name) => [name, schema]));

const Mode = f.enumOf(["IDLE", "AUTO", "TELEOP"]);
const Vector = decorated("Vector", all(Double, "y", "x"));
const Target = decorated("Target", { range: Double.nullable(), id: Int });
f.AsType("Target")(Target);
const SPEC = { motorPowers: f.mapOf(Text, Double), target: Target };

/** The types of each file's channels, written from the format's description and not taken from the file. */
const FILES = {
  primitives: [1, { int: Int, long: Long, double: Double, string: Text, boolean: Bool, mode: Mode }],
  structs: [
    1,
    {
      "Robot/State": decorated("State", {
        timestamp: Long,
        position: Vector,
        mode: Mode,
        label: Text,
        enabled: Bool,
        count: Int,
      }),
      order: decorated("Order", all(Int, "zeta", "Beta", "alpha", "_under", "a10", "a2", "Yaw", "é")),
      path: decorated("Path", { tags: Text.array(), points: f.arrayOf(Vector), name: Text }),
    },
  ],
  roadrunner: [
    1,
    {
      ...all(Long, "OPMODE_PRE_INIT", "OPMODE_POST_STOP"),
      ESTIMATED_POSE: decorated("Pose", { ...all(Double, "x", "y", "heading"), timestamp: Long }),
      TICKS: decorated("Ticks", { volts: Double.array(), grid: Int.array().array(), counts: Int.array() }),
    },
  ],
  "spec-v2": [2, SPEC],
  "spec-v3": [3, SPEC],
};

/** Turns the reference reader's plain value into instances. */
function instanceOf(type, value) {
  if (typeof type !== "function") return value;
  const nested = value.points
    ? { points: value.points.map((point) => make(Vector, point)) }
    : value.position
      ? { position: make(Vector, value.position) }
      : {};
  return make(type, { ...value, ...nested });
}

for (const [name, [version, types]] of Object.entries(FILES)) {
  test(`our writer reproduces ${name}.log byte for byte`, () => {
    const expected = sharedBytes(`logs/reference/${name}.log`);
    for (const codegen of [true, false]) {
      const log = new LogWriter(undefined, { version, codegen });
      const channels = {};
      for (const { channel, value, timestamp } of reference.readLog(expected)) {
        (channels[channel] ??= log.createChannel(channel, types[channel])).put(
          instanceOf(types[channel], value),
          timestamp,
        );
      }
      assert.deepEqual(Buffer.from(log.toBytes()), expected);
    }
  });
}

test("our descriptors and values are the bytes in structs.log", () => {
  const expected = sharedBytes("logs/reference/structs.log");
  const [, types] = FILES.structs;
  for (const { channel, value } of reference.readLog(expected)) {
    const instance = instanceOf(types[channel], value);
    const number = Object.keys(types).indexOf(channel);
    assert.ok(expected.includes(Buffer.concat([f.encode(channel, Text), f.schemaOfClass(types[channel]).schema])));
    assert.ok(expected.includes(Buffer.concat([f.encode([1, number], f.pair(Int, Int)), f.encode(instance)])));
  }
});

const Far = class Far extends Target {};
f.Field(Bool)(Far.prototype, "lost");
f.Container(Far);
const uuid = "00112233-4455-6677-8899-aabbccddeeff";

/** A type, a value, and what another reader sees in version 1 and, where that differs, in version 2. */
const WRITTEN = {
  "a typed class": [
    Target,
    make(Target, { id: 1, range: 2 }),
    { ".type": "Target", id: 1, range: [2] },
    { ".type": "Target", id: 1, range: 2 },
  ],
  "a subclass": [
    Target,
    make(Far, { id: 1, range: null, lost: true }),
    { ".type": "Far", id: 1, range: [], lost: true },
    { ".type": "Far", id: 1, range: null, lost: true },
  ],
  "nested custom structs": [
    new f.CustomStructSchema("V", ["y", "x"], [Int, Int], (v) => v).array(),
    [[1, 2]],
    [{ ".type": "V", y: 1, x: 2 }],
  ],
  "small integers": [
    f.tuple(f.ByteSchema, f.ShortSchema, f.UnsignedByteSchema, f.UnsignedShortSchema, f.VarIntSchema),
    [-1, -2, 3, 4, -5],
    { ...[-1, -2, 3, 4, -5] },
  ],
  "large integers": [
    f.triple(f.UnsignedIntSchema, f.VarLongSchema, f.UnsignedLongSchema),
    [1, -2n, 3n],
    { ...[1n, -2n, "3"] },
  ],
  "a float": [f.FloatSchema, 0.5, 0.5],
  "a date": [f.DateSchema, new Date(5), 5n],
  "kinds of text": [
    f.tuple(f.UuidSchema, f.CharSchema, f.VarStringSchema, f.ordinal(["a"])),
    [uuid, "c", "s", "a"],
    { ...[uuid, "c", "s", "a"] },
  ],
  "a set of lists": [f.setOf(Int.list()), new Set([[1]]), [[1]]],
  "typed arrays": [
    f.triple(f.BytesSchema, f.Float32ArraySchema, f.BigInt64ArraySchema),
    [Uint8Array.of(255), Float32Array.of(1), BigInt64Array.of(2n)],
    { ...[[255], [1], [2n]] },
  ],
  "a map": [f.mapOf(Int, Text), new Map([[1, "a"]]), [{ key: 1, value: "a" }], new Map([[1, "a"]])],
  "a record": [f.recordOf(Int), { a: 1 }, [{ key: "a", value: 1 }], new Map([["a", 1]])],
  "an either": [f.either(Int, f.unit()), { right: null }, { left: [], right: [{}] }, { left: null, right: {} }],
  "an adapter": [
    f.adapter({ write: (writer, n) => writer.writeShort(n), read: (reader) => reader.readShort() }),
    258,
    [1, 2],
  ],
};

for (const [name, [type, value, inVersion1, inVersion2 = inVersion1]] of Object.entries(WRITTEN)) {
  test(`the reference reader accepts ${name}`, () => {
    for (const version of [1, 2, 3]) {
      const log = new LogWriter(undefined, { version });
      log.createChannel("c", type).put(value);
      assert.deepEqual(
        reference.readLog(log.toBytes()).map((message) => message.value),
        [version === 1 ? inVersion1 : inVersion2],
      );
    }
  });
}
