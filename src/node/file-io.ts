import fs from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Sink } from "../bytes/output";

export type FilePath = string | URL;

const READ_SIZE = 256 * 1024;

/** An open file as a sink. With `sync`, each flush reaches the disk. */
export function fileSink(fd: number, sync: boolean): Sink {
  return {
    borrows: true,
    write(chunk) {
      for (let at = 0; at < chunk.length;) {
        const written = fs.writeSync(fd, chunk, at, chunk.length - at);
        if (written <= 0) throw new Error("the file took no more bytes");
        at += written;
      }
    },
    flush: () => sync && fs.fsyncSync(fd),
    close: () => fs.closeSync(fd),
  };
}

/** A new file survives a power cut only once its directory has reached the disk too. */
export function syncDirectoryOf(path: FilePath): void {
  if (process.platform === "win32") return;
  const fd = fs.openSync(dirname(typeof path === "string" ? path : fileURLToPath(path)), "r");
  try {
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/** Opens the file at once, and gives its chunks in one reused buffer. It closes the file at the end or on `return`. */
export function fileChunks(path: FilePath): IterableIterator<Uint8Array> {
  let fd: number | undefined = fs.openSync(path, "r");
  const buffer = new Uint8Array(READ_SIZE);
  const close = (): IteratorResult<Uint8Array> => {
    if (fd !== undefined) fs.closeSync(fd);
    fd = undefined;
    return { done: true, value: undefined };
  };
  const chunks: IterableIterator<Uint8Array> = {
    next() {
      const size = fd === undefined ? 0 : fs.readSync(fd, buffer, 0, buffer.length, null);
      return size === 0 ? close() : { done: false, value: buffer.subarray(0, size) };
    },
    return: close,
    [Symbol.iterator]: () => chunks,
  };
  return chunks;
}
