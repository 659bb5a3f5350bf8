import * as f from "fatewire";
import { DEFAULT_LIMITS } from "../../../src/base/bytes/limits";
import { StreamPlan } from "../../../src/tools/cli/repair/stream-plan";
import { FileWindow } from "../../../src/tools/cli/repair/window";
import { concat, define, make, streamOf } from "../../support/helpers";

const { IntSchema: Int } = f;

function repaired(bytes) {
  const file = new FileWindow({ size: bytes.length, read: (at, size) => Buffer.from(bytes.subarray(at, at + size)) });
  const { pieces } = new StreamPlan(file, DEFAULT_LIMITS);
  return [
    ...f.deserializer(
      concat(...pieces.map((piece) => ("end" in piece ? bytes.subarray(piece.start, piece.end) : piece))),
    ),
  ];
}

const flipped = (bytes, bit) => bytes.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
const [Deposit, Refund, Fee] = ["Deposit", "Refund", "Fee"].map((name) => define(name, { cents: Int }));
const entries = (...classes) => classes.map((Class, cents) => make(Class, { cents }));
const spell = (values) => values.map((value) => `${value.constructor.name} ${value.cents ?? value.length ?? value}`);

describe.each([1, 2])("in version %d", (version) => {
  const checked = (values, more?) => streamOf(values, undefined, { checksum: true, version, ...more });
  const inner = checked([101, 102]);

  test("any flipped bit costs at most one value, or the values of one declaration, and invents none", () => {
    const parts = [[1, inner, "x".repeat(200), ...entries(Deposit, Refund, Fee, Deposit), 2], entries(Fee, Deposit)];
    const [bytes, all] = [concat(...parts.map((part) => checked(part))), spell(parts.flat())];
    let single = 0;
    for (let bit = 0; bit < bytes.length * 8; bit++) {
      const kept = spell(repaired(flipped(bytes, bit)));
      expect([bit, kept]).toEqual([bit, all.filter((each) => kept.includes(each))]);
      single += Number(kept.length >= all.length - 1);
      if (version === 2) expect([bit, kept.length >= all.length - 4]).toEqual([bit, true]);
    }
    expect(single / (bytes.length * 8)).toBeGreaterThan(0.7);
  });

  test("a lost declaration does not shift the later ones", () => {
    const bytes = checked(entries(Deposit, Refund, Fee, Deposit, Refund));
    bytes[Buffer.from(bytes).indexOf("Refund")] ^= 1;
    expect(spell(repaired(bytes))).toEqual(
      version === 2 ? ["Deposit 0", "Fee 2", "Deposit 3"] : ["Deposit 0", "Deposit 3"],
    );
  });

  test.each([true, false])("a stream inside a torn value is not taken for a joined one (checksum: %s)", (checksum) => {
    const stored = checked([101, 102, 103], { checksum });
    for (const holder of [stored, { a: stored, b: "tail" }, new f.Compound().set("k", { n: 1 })]) {
      const bytes = checked([1, holder], { checksum });
      for (let size = checked([1], { checksum }).length; size < bytes.length; size++)
        expect([size, repaired(bytes.subarray(0, size))]).toEqual([size, [1]]);
    }
  });

  test.each([true, false])("a stream that is joined behind a tear is kept (checksum: %s)", (checksum) => {
    const [first, second] = [
      checked([1, "x".repeat(40)], { checksum }),
      checked([2, 3, 4, 5, 6, 7, 8, 9, "y".repeat(20)], { checksum }),
    ];
    for (let size = checked([1], { checksum }).length; size < first.length; size++) {
      expect([size, repaired(concat(first.subarray(0, size), second)).join("")]).toEqual([
        size,
        `123456789${"y".repeat(20)}`,
      ]);
    }
  });

  test("a block of zeros costs the values in it, and a destroyed first header none", () => {
    const numbers = Array.from({ length: 1000 }, (_, i) => i);
    const bytes = checked(numbers);
    expect(repaired(bytes.slice().fill(0, 4000, 4512)).length).toBeGreaterThan(945);
    expect(repaired(bytes.slice().fill(0x55, 0, 8))).toEqual(numbers);
  });
});

test("values behind a lost header and declaration are not read as the types before it", () => {
  const [first, second] = [Deposit, Refund].map((Class) =>
    streamOf(entries(Class, Class, Class), undefined, { checksum: true }),
  );
  expect(spell(repaired(concat(first, second.fill(7, 0, second.length - 16))))).toEqual([
    "Deposit 0",
    "Deposit 1",
    "Deposit 2",
  ]);
});

test("bytes that are lost just before a late declaration cost one value", () => {
  const before = entries(Fee, Fee, Fee);
  const [head, whole] = [before, [...before, ...entries(Refund, Fee, Fee)]].map((values) =>
    streamOf(values, undefined, { checksum: true }),
  );
  const damaged = concat(whole.subarray(0, head.length - 3), whole.subarray(head.length - 1));
  expect(spell(repaired(damaged))).toEqual(["Fee 0", "Fee 1", "Refund 0", "Fee 1", "Fee 2"]);
});

test("without checksums, lost bytes never leave a value that was spliced from two", () => {
  const rows = Array.from({ length: 12 }, (_, id) => ({ id, x: id + 0.1 }));
  const bytes = streamOf(rows, f.struct({ id: Int, x: Number }));
  for (let at = bytes.length - 100; at < bytes.length - 30; at++) {
    for (const lost of [1, 3, 5]) {
      const kept = repaired(concat(bytes.subarray(0, at), bytes.subarray(at + lost)));
      expect([at, lost, kept]).toEqual([at, lost, rows.slice(0, kept.length)]);
    }
  }
});
