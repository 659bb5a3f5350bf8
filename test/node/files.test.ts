import fs from "node:fs";
import { join } from "node:path";
import { DecodeError, EncodeError, IntSchema, SchemaError, TruncatedError } from "fatewire";
import { fileDeserializer, fileLogReader, fileLogWriter, fileSerializer } from "fatewire/node";
import { drain, expectError, hex, Pose2d, scratchDirectory, streamOf } from "../support/helpers";

const path = join(scratchDirectory(), "file");
const VALUES = [1, new Pose2d(), "x".repeat(200)];

function save(values, options?) {
  using out = fileSerializer(path, options);
  for (const value of values) out.write(value);
}

afterEach(() => jest.restoreAllMocks());

test("a file has checksums by default, and spans many chunks", () => {
  const values = Array.from({ length: 5000 }, (_, i) => `${i}`.repeat(50));
  save(values);
  expect(fs.readFileSync(path).equals(streamOf(values, undefined, { checksum: true }))).toBe(true);
  expect([...fileDeserializer(path)]).toEqual(values);
});

test("flush hands the bytes to the system, and sync adds fsync", () => {
  const fsync = jest.spyOn(fs, "fsyncSync");
  for (const sync of [false, true]) {
    using out = fileSerializer(path, { sync }).write(1);
    fsync.mockClear();
    out.flush();
    expect([[...fileDeserializer(path)], fsync.mock.calls.length]).toEqual([[1], Number(sync)]);
  }
});

test("short writes are completed", () => {
  const { writeSync } = fs;
  jest.spyOn(fs, "writeSync").mockImplementation((fd, bytes, at, size) => writeSync(fd, bytes, at, Math.min(size, 3)));
  save(VALUES);
  expect([...fileDeserializer(path)]).toEqual(VALUES);
});

test("a full disk is an error that stays", () => {
  const out = fileSerializer(path).write(1);
  const full = jest.spyOn(fs, "writeSync").mockImplementation(() => {
    throw new Error("ENOSPC: no space left on device");
  });
  expectError(() => out.flush(), EncodeError, "ENOSPC");
  full.mockRestore();
  expectError(() => out.write(2), EncodeError, "ENOSPC");
  expectError(() => out.close(), EncodeError, "ENOSPC");
});

test("bad options leave the file alone", () => {
  save(VALUES);
  expectError(() => fileSerializer(path, { limits: { maxDepth: -1 } }), SchemaError, "maxDepth");
  expectError(() => fileLogWriter(path, { version: 7 }), SchemaError, "version");
  expect([...fileDeserializer(path)]).toEqual(VALUES);
});

describe.each([true, false])("append (checksum: %s)", (checksum) => {
  const bytes = streamOf(VALUES, undefined, { checksum });

  test("continues a file that was cut at any byte", () => {
    for (let size = 0; size <= bytes.length; size++) {
      fs.writeFileSync(path, bytes.subarray(0, size));
      const before = drain(fileDeserializer(path));
      expect(before.error === undefined || before.error instanceof TruncatedError).toBe(true);
      save(["more"], { append: true });
      expect([...fileDeserializer(path)]).toEqual([...before.values, "more"]);
    }
  });

  test("refuses a file that is damaged earlier on, or not ours, and leaves it untouched", () => {
    const longer = streamOf([1, 2, 3], IntSchema, { checksum });
    longer[streamOf([1], IntSchema, { checksum }).length] |= 0x40;
    const garbled = bytes.slice().fill(0xff, bytes.length - 30, bytes.length - 20);
    for (const content of [longer, garbled, Buffer.from("notes"), Buffer.from("x")]) {
      fs.writeFileSync(path, content);
      expectError(() => fileSerializer(path, { append: true }), DecodeError, "Cannot append");
      expect(hex(fs.readFileSync(path))).toBe(hex(content));
    }
  });
});

test("append creates a missing file", () => {
  fs.rmSync(path);
  save([1], { append: true });
  expect([...fileDeserializer(path)]).toEqual([1]);
});

test("a log file can be read many times, and every descriptor is closed", () => {
  const [open, close] = [jest.spyOn(fs, "openSync"), jest.spyOn(fs, "closeSync")];
  {
    using log = fileLogWriter(path);
    for (let i = 0; i < 30_000; i++) log.write("n", i);
  }
  const reader = fileLogReader(path);
  const [first] = reader;
  expect([first.value, reader.channels.length, [...reader.messages("n")].at(-1).value]).toEqual([0, 1, 29_999]);
  expect(drain(fileDeserializer(path)).error.message).toMatch("LogReader");
  fileDeserializer(path).close();
  expect(close).toHaveBeenCalledTimes(open.mock.calls.length);
  expect(() => fileLogReader(`${path}.missing`)).toThrow("ENOENT");
});
