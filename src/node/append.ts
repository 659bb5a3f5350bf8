import fs from "node:fs";
import { STREAM_SIGNATURE } from "../base/bytes/signatures";
import { startOfZeros } from "../base/bytes/zeros";
import { DecodeError } from "../base/errors/errors";
import { StreamDeserializer } from "../formats/stream/deserializer";
import { HEADER_SIZE } from "../formats/stream/format";
import { type CodecOptions, emptyRegistry } from "../formats/value/options";
import { inheritAccess, openForSync, syncDirectoryOf, syncFile } from "./disk";
import { fileChunks, type FilePath, pathOf, writeAll } from "./file-io";

/** Checks a whole file. Returns the size of its complete part, and whether checksums guard what follows that. */
function survey(path: FilePath, { limits, codegen }: CodecOptions): { size: number; isGuarded: boolean } {
  const input = new StreamDeserializer(fileChunks(path), {
    limits,
    codegen,
    registry: emptyRegistry(),
    onTruncated: "stop",
  });
  const { frames } = input.stream;
  try {
    while (input.hasNext()) {
      if (frames.dialect.checksum) input.skip();
      else input.read();
    }
    return { size: frames.completeUpTo, isGuarded: frames.dialect.checksum };
  } catch (cause) {
    if (!(cause instanceof DecodeError)) throw cause;
    throw new DecodeError(`Cannot append to ${path}, which is left as it is. ${cause.reason}`, {
      code: cause.code,
      offset: cause.offset,
      cause,
    });
  } finally {
    input.close();
  }
}

/**
 * Whether the bytes from `start` on may be more than an unfinished frame. Another stream may have been joined on behind
 * that frame. And with no checksum, a damaged length looks like a cut although whole values follow.
 */
function mayHoldValues(path: FilePath, start: number, isGuarded: boolean): boolean {
  let before = Buffer.alloc(0);
  for (const chunk of fileChunks(path, start)) {
    const bytes = Buffer.concat([before, chunk]);
    if (isGuarded ? bytes.includes(Buffer.from(STREAM_SIGNATURE), 1) : startOfZeros(chunk, 0, chunk.length) > 0)
      return true;
    before = bytes.subarray(-HEADER_SIZE);
  }
  return false;
}

function keepTail(path: FilePath, start: number): void {
  let name = `${pathOf(path)}.torn`;
  for (let number = 2; fs.existsSync(name); number++) name = `${pathOf(path)}.torn${number}`;
  const fd = openForSync(name, "wx", 0o600);
  try {
    inheritAccess(fd, name, fs.statSync(path));
    for (const chunk of fileChunks(path, start)) writeAll(fd, chunk);
    syncFile(fd);
  } finally {
    fs.closeSync(fd);
  }
  syncDirectoryOf(name);
}

/** Cuts a file back to its last whole value. What is cut off goes to a side file if it might hold values. */
export function prepareForAppending(path: FilePath, options: CodecOptions): void {
  const { size, isGuarded } = survey(path, options);
  if (size === fs.statSync(path).size) return;
  if (mayHoldValues(path, size, isGuarded)) keepTail(path, size);
  fs.truncateSync(path, size);
}
