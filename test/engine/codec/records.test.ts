import * as f from "fatewire";
import { expectError, viaStream } from "../../support/helpers";

const { IntSchema: Int } = f;

test("records with the same many keys stay right once code is made for them", () => {
  const keys = ["__proto__", "toString", 'a"b', "é", "${x}", "a".repeat(64), "b", "bb", "bbb", "bbbb", "bbbbb"];
  const rows = Array.from({ length: 250 }, (_, row) =>
    Object.fromEntries((row % 50 === 49 ? keys.toReversed() : keys).map((key, n) => [key, row + n])),
  );
  expect(viaStream(rows, f.recordOf(Int).array()).map(Object.entries)).toEqual(rows.map(Object.entries));
  const twice = Buffer.from(f.encode(rows[0], f.recordOf(Int)))
    .toString("latin1")
    .replace("\0\x02bb", "\0\x02Ã©");
  expectError(() => f.decode(Buffer.from(twice, "latin1"), f.recordOf(Int)), f.DecodeError, "stored twice");
});

test("an untyped dictionary and a union of many variants have the same bytes on both back ends", () => {
  const dictionary = Object.fromEntries(Array.from({ length: 70 }, (_, n) => [`k${n}`, [n, 0.5, "s"]]));
  const Many = f.taggedUnion(
    "is",
    Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`v${n}`, { next: f.nullable(() => Many) }])),
  );
  for (const [value, type] of [
    [dictionary, f.AnySchema],
    [{ is: "v39", next: { is: "v0", next: null } }, Many],
  ]) {
    expect(f.serialize(value, type, { codegen: true })).toEqual(f.serialize(value, type, { codegen: false }));
    expect(viaStream(value, type)).toEqual(value);
  }
  expect(f.serialize(dictionary).slice(-8)).toEqual(Uint8Array.of(0, 0, 0, 0, 0, 7, 1, 0x73));
  expectError(() => f.serialize({ is: "v1", next: null, extra: 1 }, Many), f.EncodeError, "value.extra");
});
