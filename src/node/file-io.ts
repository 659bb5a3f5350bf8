import fs from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { STORED } from "../base/bytes/input";
import type { Sink } from "../base/bytes/sink";

export type FilePath = string | URL;

const READ_SIZE = 256 * 1024;

export const pathOf = (path: FilePath): string => (path instanceof URL ? fileURLToPath(path) : String(path));

/** An absolute path. Unlike `resolve`, it goes up from a linked folder as the operating system does. */
export function resolvePath(path: string): string {
  const upwards = process.platform === "win32" ? null : /^((?:.*\/)?\.\.)(\/.*)?$/s.exec(path);
  return upwards ? join(fs.realpathSync.native(upwards[1]), upwards[2] ?? "") : resolve(path);
}

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException | undefined)?.code ?? "";

export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

export function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}

export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) {
    try {
      const written = fs.writeSync(fd, bytes, at, bytes.length - at);
      if (written <= 0) throw new Error("the file took no more bytes");
      at += written;
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") throw error;
      // A pipe that does not block is full until its reader has caught up.
      sleep(1);
    }
  }
}

export function fileSink(fd: number): Sink {
  return { borrows: true, write: (chunk) => writeAll(fd, chunk), close: () => fs.closeSync(fd) };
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
