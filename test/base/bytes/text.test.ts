import type * as Library from "fatewire";
import { bytesOf, concat, expectError, hex, make } from "../../support/helpers";

/** The library as it is when it has been loaded among other globals. */
function loadedWith(globals): typeof Library {
  const saved = Object.keys(globals).map((name) => [name, Object.getOwnPropertyDescriptor(globalThis, name)] as const);
  for (const [name, value] of Object.entries(globals))
    Object.defineProperty(globalThis, name, { value, configurable: true });
  try {
    let library;
    jest.isolateModules(() => (library = jest.requireActual("fatewire")));
    return library;
  } finally {
    for (const [name, descriptor] of saved) Object.defineProperty(globalThis, name, descriptor);
  }
}

const HOSTS = {
  Node: {},
  "a browser": { Buffer: undefined },
  "an engine with no text codecs": { Buffer: undefined, TextEncoder: undefined, TextDecoder: undefined },
  "Node 22.7.0, whose utf8Write writes Latin-1": {
    Buffer: { prototype: Object.create(Buffer.prototype, { utf8Write: { value: Buffer.prototype.latin1Write } }) },
    process: Object.create(process, { versions: { value: { node: "22.7.0" } } }),
  },
};

const around = (...thresholds) => thresholds.flatMap((length) => [length - 1, length, length + 1]);
const LENGTHS = [...Array(270).keys(), ...around(1024, 4096, 5461, 16_384, 32_768)];

/** ASCII that differs from place to place, so that a slice from the wrong place shows. */
const ascii = (length, seed = 0) =>
  Array.from({ length }, (_, index) => String.fromCharCode(32 + ((seed + index * 7 + (index >> 6)) % 95))).join("");
/** Enough long strings for those that follow to be batched. */
const LEAD_IN = Array.from({ length: 6 }, (_, seed) => ascii(50, seed));

const varint = (value) => (value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...varint(value >> 7)]);
const int = (value) => [value >>> 24, value >>> 16, value >>> 8, value];
const stored = (prefix, texts) =>
  concat(
    Buffer.from(int(texts.length)),
    ...texts.flatMap((text) => [Buffer.from(prefix(Buffer.byteLength(text))), Buffer.from(text)]),
  );

describe.each(Object.entries(HOSTS))("on %s", (_, globals) => {
  const f = loadedWith(globals);
  const [Text, Texts] = [f.VarStringSchema, f.VarStringSchema.array()];

  function expectStored(texts) {
    for (const [type, prefix] of [
      [Texts, varint],
      [f.StringSchema.array(), int],
    ] as const) {
      const bytes = stored(prefix, texts);
      expect(hex(f.encode(texts, type))).toBe(hex(bytes));
      expect(f.decode(bytes, type)).toEqual(texts);
    }
    expect(f.deserialize(f.serialize(texts, Texts, { checksum: true }))).toEqual(texts);
  }

  test.each(["", "\x7f", "\x80", "é", "€", "\ufeff", "\ufffd", "🤖"])(
    "text of every length around a threshold is stored as UTF-8, with %j in it",
    (unit) => {
      const lengths = LENGTHS.filter((length) => length >= unit.length).map((length) => length - unit.length);
      expectStored(lengths.map((length) => unit + ascii(length, length)));
      expectStored(lengths.map((length) => ascii(length, length) + unit).reverse());
      expectStored(lengths.map((length) => ascii(length >> 1) + unit + ascii(length - (length >> 1), 1)));
      expectStored(lengths.map((length) => unit.repeat(length)));
    },
  );

  test("text that is not ASCII may stand anywhere among text that is", () => {
    for (const odd of ["é".repeat(41), `${ascii(126)}ÿ`, "世".repeat(50)])
      for (let place = 0; place <= 8; place++) {
        const texts = [...LEAD_IN, "short", ascii(200)];
        texts.splice(place, 0, odd);
        expectStored(texts);
      }
  });

  test("strings are read from between bytes of every value", () => {
    const Pair = f.tuple(f.BytesSchema, Text);
    const pairs = Array.from({ length: 600 }, (_, n) => [new Uint8Array(n % 7 ? 3 : n).fill(n), ascii(n % 90, n)]);
    expect(f.decode(f.encode(pairs as never, Pair.array()), Pair.array())).toEqual(pairs);
  });

  test("no text is left over from an earlier input", () => {
    for (const seed of [1, 2, 3]) expectStored([ascii(20, seed), ascii(300, seed), ascii(5, seed)]);
  });

  test("shared memory is read", () => {
    const texts = [...LEAD_IN, ascii(5000), "é".repeat(300), "é".repeat(20_000)];
    const bytes = stored(varint, texts);
    const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
    shared.set(bytes);
    expect(f.decode(shared, Texts)).toEqual(texts);
  });

  test.each(["80", "c3", "c080", "e9", "eda080", "f4908080", "ff"])("the bytes %s are refused as text", (damage) => {
    const before = stored(varint, LEAD_IN).with(3, LEAD_IN.length + 1);
    for (const length of [0, 5, 11, 12, 60, 127, 255, 256, 1024, 4095, 4096, 40_000])
      for (const parts of [
        [Buffer.from(ascii(length)), bytesOf(damage)],
        [bytesOf(damage), Buffer.from(ascii(length))],
      ]) {
        const head = concat(before, Buffer.from(varint(length + damage.length / 2)));
        const error = expectError(() => f.decode(concat(head, ...parts), Texts), f.DecodeError, "not valid UTF-8");
        expect([error.path, error.offset]).toEqual(["value[6]", head.length]);
      }
  });

  test.each(["\ud83e", "\udd16"])("half of a surrogate pair, %j, is refused at its place with a remedy", (half) => {
    for (const length of [0, 39, 40, 95, 96, 191, 192, 1023, 1024, 40_000])
      for (const text of [half + ascii(length), ascii(length) + half]) {
        const write = () => f.serialize([...LEAD_IN, text, ascii(60)], Texts);
        expect(expectError(write, f.EncodeError, /half of a surrogate pair.*toWellFormed/).path).toBe("value[6]");
      }
  });

  test("the halves of a pair in neighbouring strings do not make a whole", () => {
    const write = () => f.encode([...LEAD_IN, `${ascii(50)}\ud83e`, `\udd16${ascii(50)}`], Texts);
    expect(expectError(write, f.EncodeError, "surrogate").path).toBe("value[6]");
  });

  const ACCENTED = [...LEAD_IN, "é".repeat(100), ascii(70)];

  test("a hand-written codec sees the true position and bytes, and may go on after an error", () => {
    const seen = [];
    const Spy = f.adapter({
      write(writer) {
        seen.push(writer.position, hex(writer.toBytes()));
        expect(() => Texts.encodeObject(writer, [...ACCENTED, 1 as never])).toThrow("a string");
        Texts.encodeObject(writer, LEAD_IN);
      },
      read: (reader) => Texts.decodeObject(reader),
    });
    const before = stored(varint, ACCENTED);
    const bytes = f.encode([ACCENTED, [], ACCENTED], f.tuple(Texts, Spy, Texts));
    expect(seen).toEqual([before.length, hex(before)]);
    expect(hex(bytes)).toBe(hex(concat(before, stored(varint, LEAD_IN), before)));
  });

  test("a length that is stored before a value counts all its text", () => {
    // Each field of a subclass of a fallback is stored behind its length.
    class Note {}
    class LongNote extends Note {}
    f.Container({ fields: { first: Texts }, fallback: true })(Note);
    f.AsType("Note")(Note);
    f.Container({ fields: { second: Texts } })(LongNote);
    const value: [string[], Note] = [ACCENTED, make(LongNote, { first: ACCENTED, second: ACCENTED })];
    const bytes = f.encode(value, f.tuple(Texts, Note));
    const field = stored(varint, ACCENTED);
    expect(hex(bytes).split(hex(varint(field.length)) + hex(field))).toHaveLength(3);
    expect(f.decode(bytes, f.tuple(Texts, Note))).toEqual(value);
  });

  test("a getter may write and read other text in the middle of a value", () => {
    const other = ACCENTED.map((text) => `${text}!`);
    const Outer = f.struct({ a: Texts, b: Texts, c: Texts });
    const value = {
      a: ACCENTED,
      get b() {
        return f.deserialize(f.serialize(f.decode(f.encode(other, Texts), Texts), Texts), Texts);
      },
      c: LEAD_IN,
    };
    expect(f.decode(f.encode(value, Outer), Outer)).toEqual({ a: ACCENTED, b: other, c: LEAD_IN });
    expect(f.deserialize(f.serialize(value, Outer), Outer)).toEqual({ a: ACCENTED, b: other, c: LEAD_IN });
  });

  test("a failed write leaves none of its text in a stream", () => {
    const out = f.serializer(undefined, { checksum: true }).write(LEAD_IN, Texts);
    expectError(() => out.write([...ACCENTED, 1 as never], Texts), f.EncodeError, "[8]");
    out.write(["a"], Texts).write(ACCENTED, Texts);
    expect([...f.deserializer(out.toBytes())]).toEqual([LEAD_IN, ["a"], ACCENTED]);
  });

  test("with references, an error behind much text has its whole path", () => {
    const Leaf = f.struct({ texts: Texts, n: f.IntSchema });
    const value = { a: { texts: ACCENTED, n: 1 }, b: { texts: ACCENTED, n: 0.5 } };
    const write = () => f.serialize(value, f.struct({ a: Leaf, b: Leaf }), { references: true });
    expect(expectError(write, f.EncodeError, "integer").path).toBe("value.b.n");
  });

  test("the limit on a message's size counts bytes, not characters", () => {
    const { length } = stored(varint, ACCENTED);
    const within = (maxMessageBytes) => f.encode(ACCENTED, Texts, { limits: { maxMessageBytes } });
    expect(within(length)).toHaveLength(length);
    expectError(() => within(length - 1), f.EncodeError, "maxMessageBytes");
  });
});

test.each(["encode", "serialize"])("%s joins the strings of a value for one call of the native encoder", (write) => {
  const utf8Write = jest.fn(Buffer.prototype.utf8Write);
  const f = loadedWith({ Buffer: { prototype: Object.create(Buffer.prototype, { utf8Write: { value: utf8Write } }) } });
  const texts = Array.from({ length: 40 }, (_, seed) => ascii(50, seed));
  utf8Write.mockClear();
  f[write](texts, f.StringSchema.array());
  expect(utf8Write.mock.calls.map(([text]) => text)).toEqual([...texts.slice(0, 3), texts.slice(3).join("")]);
});
