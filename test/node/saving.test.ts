import fs from "node:fs";
import { once } from "node:events";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { createGzip, gunzipSync } from "node:zlib";
import * as f from "fatewire";
import { fileDeserializer, fileSerializer, loadFile, saveFile } from "fatewire/node";
import { concat, define, expectError, make, scratchDirectory, streamOf } from "../support/helpers";

const { EncodeError, IntSchema: Int } = f;
let directory, path;
beforeEach(() => saveFile((path = join((directory = scratchDirectory()), "save")), "old"));
afterEach(() => jest.restoreAllMocks());
const state = () => [loadFile(path), fs.readdirSync(directory)];

describe("saveFile", () => {
  test("syncs before it renames, keeps the mode and follows a link", () => {
    fs.chmodSync(path, 0o640);
    fs.symlinkSync("save", join(directory, "link"));
    const [fsync, rename] = [jest.spyOn(fs, "fsyncSync"), jest.spyOn(fs, "renameSync")];
    saveFile(join(directory, "link"), 7, Int);
    expect([...state(), fs.statSync(path).mode & 0o777]).toEqual([7, ["link", "save"], 0o640]);
    expect(fsync.mock.invocationCallOrder[0]).toBeLessThan(rename.mock.invocationCallOrder[0]);
  });

  test("leaves the old file after a bad value or a full disk", () => {
    expectError(() => saveFile(path, 0.5, Int), EncodeError, "integer");
    jest.spyOn(fs, "writeSync").mockImplementation(() => {
      throw new Error("ENOSPC");
    });
    expectError(() => saveFile(path, 1), EncodeError, "ENOSPC");
    expect(state()).toEqual(["old", ["save"]]);
  });
});

describe("an atomic serializer", () => {
  test("replaces the file on close, and not before", () => {
    using out = fileSerializer(path, { atomic: true });
    out.write("new").flush();
    expect(loadFile(path)).toBe("old");
    out.close();
    expect(state()).toEqual(["new", ["save"]]);
  });

  test("does not after a failed write", () => {
    const out = fileSerializer(path, { atomic: true }).write(1);
    expectError(() => out.write(Symbol()), EncodeError, "symbol");
    expectError(() => out.close(), EncodeError, "left as it was");
    expect(state()).toEqual(["old", ["save"]]);
  });

  test("does not at the end of a using block, and says so", () => {
    const warning = jest.spyOn(process, "emitWarning").mockImplementation(() => {});
    const out = fileSerializer(path, { atomic: true }).write(1);
    out[Symbol.dispose]();
    expect([...state(), warning.mock.calls[0][0]]).toEqual([
      "old",
      ["save"],
      expect.stringContaining("close() was not called"),
    ]);
    expectError(() => out.write(2), EncodeError, "closed");
  });
});

describe("appending", () => {
  test("is refused while another writer has the file, under any name", () => {
    fs.linkSync(path, `${path}2`);
    const first = fileSerializer(path, { append: true });
    expectError(() => fileSerializer(`${path}2`, { append: true }), EncodeError, "is writing it");
    first.write(1).close();
    fileSerializer(path, { append: true }).write(2).close();
    expect([...fileDeserializer(path)]).toEqual(["old", 1, 2]);
  });

  test("fails if someone has written to the file all the same", () => {
    const out = fileSerializer(path, { append: true });
    fs.appendFileSync(path, streamOf([1]));
    expectError(() => out.write(2).close(), EncodeError, "another writer");
  });

  test("cannot make a value pass for one of another type", () => {
    const [deposit, refund] = ["Deposit", "Refund"].map((name) =>
      streamOf([make(define(name, { cents: Int }), { cents: 1 })], undefined, { checksum: true }),
    );
    expectError(() => [...f.deserializer(concat(refund, deposit.subarray(-8)))], f.DecodeError, "checksum");
  });

  test.each([
    ["a tail with no checksum", streamOf([1, "x".repeat(20)]).subarray(0, -3), ["save", "save.torn"]],
    [
      "a torn frame that hides a joined stream",
      concat(streamOf([1, "x".repeat(90)], undefined, { checksum: true }).subarray(0, -80), streamOf([5])),
      ["save", "save.torn"],
    ],
    ["a torn frame", streamOf([1, "x"], undefined, { checksum: true }).subarray(0, -3), ["save"]],
    ["zeros", concat(streamOf([1]), new Uint8Array(600_000)), ["save"]],
  ])("after %s keeps what might be values", (_, bytes, files) => {
    fs.writeFileSync(path, bytes);
    fileSerializer(path, { append: true }).write(2).close();
    expect([[...fileDeserializer(path)], fs.readdirSync(directory)]).toEqual([[1, 2], files]);
    if (files.length > 1) expect(Buffer.from(bytes).includes(fs.readFileSync(`${path}.torn`))).toBe(true);
  });
});

describe("sinks", () => {
  test("a file stream and a compressor are ended, and a stream with no close stays open", async () => {
    const [file, gzip, pass] = [fs.createWriteStream(path), createGzip(), new PassThrough()];
    for (const sink of [file, gzip, pass]) f.serializer(sink).write(1).close();
    await once(file, "close");
    expect([
      loadFile(path),
      f.deserialize(gunzipSync(Buffer.concat(await gzip.toArray()))),
      f.deserialize(pass.read()),
      pass.writableEnded,
    ]).toEqual([1, 1, 1, false]);
  });

  test("the failure of an asynchronous sink's last write rejects close", async () => {
    const out = f.serializer({ write: () => Promise.reject(new Error("offline")) });
    await expect(out.write(1).close()).rejects.toThrow("offline");
  });
});
