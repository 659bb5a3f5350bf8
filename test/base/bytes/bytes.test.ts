import zlib from "node:zlib";
import {
  ByteReader,
  ByteWriter,
  DecodeError,
  EncodeError,
  IntSchema,
  StringSchema,
  TruncatedError,
  VarStringSchema,
} from "fatewire";
import { crc32 } from "../../../src/base/bytes/crc32";
import { decodeUtf8 } from "../../../src/base/bytes/utf8";
import { bytesOf, expectError, hex } from "../../support/helpers";

test("a writer without bytes grows", () => {
  const writer = new ByteWriter();
  for (let i = 0; i < 1000; i++) writer.writeInt(i);
  expect(writer.position).toBe(4000);
  expect(hex(writer.toBytes().subarray(3996))).toBe("000003e7");
});

test("a fixed writer fills a view at an odd offset exactly, then throws", () => {
  const buffer = new Uint8Array(12).fill(0xaa);
  const writer = new ByteWriter(buffer.subarray(1, 10));
  StringSchema.encodeObject(writer, "é世");
  expectError(() => writer.writeByte(1), EncodeError, "9 bytes are full");
  expect(hex(buffer)).toBe("aa00000005c3a9e4b896aaaa");
});

test("a failed encodeObject leaves the writer where it was", () => {
  const writer = new ByteWriter();
  writer.writeByte(7);
  expectError(() => IntSchema.array().encodeObject(writer, [1, 2.5]), EncodeError, "value[1]");
  expect(hex(writer.toBytes())).toBe("07");
});

test("a reader stops at the end of its view", () => {
  const reader = new ByteReader(bytesOf("ff 0102 ffff").subarray(1, 3));
  expect(expectError(() => reader.readInt(), TruncatedError, "4 more byte(s)").offset).toBe(0);
  expect([reader.readShort(), reader.position, reader.remaining]).toEqual([0x0102, 2, 0]);
});

test("a reader sees what is written into its buffer after it has started", () => {
  const buffer = new Uint8Array(100);
  const [writer, reader] = [new ByteWriter(buffer), new ByteReader(buffer)];
  for (const text of ["the first long string", "the second long string"]) {
    writer.writeString(text);
    expect(reader.readString()).toBe(text);
  }
});

test("overlong varints are refused", () => {
  expectError(() => new ByteReader(bytesOf("ffffffff1f")).readVarInt(), DecodeError, "more than 32 bits");
  expectError(() => new ByteReader(bytesOf("ffffffffffffffffff02")).readVarLong(), DecodeError, "more than 64 bits");
});

test.each(["a", "é", "世", "🤖"])("strings of %s survive every length around the fast paths' thresholds", (unit) => {
  const lengths = [...Array(140).keys(), 1023, 1024, 1025, 5460, 5462, 16383, 16384];
  const strings = lengths.map((length) => `${unit.repeat(length)}${length % 10}`);
  const writer = new ByteWriter();
  for (const string of strings) {
    VarStringSchema.encodeObject(writer, string);
    StringSchema.encodeObject(writer, string);
  }
  const reader = new ByteReader(writer.toBytes());
  for (const string of strings) expect([reader.readVarString(), reader.readString()]).toEqual([string, string]);
});

test("the checksum is zlib's CRC-32", () => {
  const bytes = Uint8Array.from({ length: 100 }, (_, i) => i * 37);
  expect(crc32(new DataView(bytesOf(hex("123456789")).buffer), 0, 9) >>> 0).toBe(0xcbf43926);
  for (let end = 3; end < 100; end++) {
    expect(crc32(new DataView(bytes.buffer), 3, end) >>> 0).toBe(zlib.crc32(bytes.subarray(3, end)));
  }
});

test("short text is decoded as strictly as by the standard decoder", () => {
  const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  const edges = [0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5, 0xf8];
  const attempt = (work) => {
    try {
      return work();
    } catch {
      return undefined;
    }
  };
  const wrong = [];
  for (const a of edges)
    for (const b of edges)
      for (const c of [0x41, 0x80, 0xbf])
        for (const d of [0x41, 0xbf]) {
          const bytes = Uint8Array.of(a, b, c, d);
          for (const size of [1, 2, 3, 4])
            if (decodeUtf8(bytes, 0, size) !== attempt(() => strict.decode(bytes.subarray(0, size))))
              wrong.push([a, b, c, d, size]);
        }
  expect(wrong).toEqual([]);
});
