import fs from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { STORED } from "../bytes/input";
import type { Sink } from "../bytes/sink";

export type FilePath = string | URL;

const READ_SIZE = 256 * 1024;

export const pathOf = (path: FilePath): string => (path instanceof URL ? fileURLToPath(path) : String(path));

export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) {
    try {
      const written = fs.writeSync(fd, bytes, at, bytes.length - at);
      if (written <= 0) throw new Error("the file took no more bytes");
      at += written;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      // A pipe that does not block is full until its reader has caught up.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** An open file as a sink. With `sync`, each flush reaches the disk. */
export function fileSink(fd: number, sync: boolean): Sink {
  return {
    borrows: true,
    write: (chunk) => writeAll(fd, chunk),
    flush: () => sync && fs.fsyncSync(fd),
    close: () => fs.closeSync(fd),
  };
}

/** A new file survives a power cut only once its directory has reached the disk too. */
export function syncDirectoryOf(path: FilePath): void {
  if (process.platform === "win32") return;
  const fd = fs.openSync(dirname(pathOf(path)), "r");
  try {
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/** Opens the file at once, and gives its chunks in one reused buffer. It closes the file at the end or on `return`. */
export function fileChunks(path: FilePath, start?: number): IterableIterator<Uint8Array> {
  let fd: number | undefined = fs.openSync(path, "r");
  let at = start;
  const buffer = new Uint8Array(READ_SIZE);
  const close = (): IteratorResult<Uint8Array> => {
    if (fd !== undefined) fs.closeSync(fd);
    fd = undefined;
    return { done: true, value: undefined };
  };
  const chunks: IterableIterator<Uint8Array> = {
    next() {
      const size = fd === undefined ? 0 : fs.readSync(fd, buffer, 0, buffer.length, at ?? null);
      if (at !== undefined) at += size;
      return size === 0 ? close() : { done: false, value: buffer.subarray(0, size) };
    },
    return: close,
    [Symbol.iterator]: () => chunks,
  };
  return fs.fstatSync(fd).isFile() ? Object.assign(chunks, { [STORED]: true }) : chunks;
}
