import fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { STORED } from "../base/bytes/input";
import type { Sink } from "../base/bytes/sink";
import { SchemaError } from "../base/errors/errors";
import { show } from "../base/errors/show";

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

/** Does something that memory cards, network shares and some containers cannot do. A failing disk is still an error. */
function whereSupported(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!/^(EPERM|EACCES|EINVAL|ENOTSUP|EOPNOTSUPP|ENOSYS|EISDIR|EBADF)$/.test(codeOf(error))) throw error;
  }
}

/** The option of everything that makes a file for values. */
export interface ModeOption {
  /** The file's permissions, such as `0o600`. Default: those that it has, or the usual ones for a new file. */
  readonly mode?: number;
}

export function modeIn({ mode }: ModeOption = {}): number | undefined {
  if (mode === undefined || (Number.isInteger(mode) && mode >= 0 && mode <= 0o7777)) return mode;
  throw new SchemaError(`mode is a number such as 0o600, not ${show(mode)}.`);
}

export function setMode(fd: number, mode: number): void {
  whereSupported(() => fs.fchmodSync(fd, mode));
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
  whereSupported(() => {
    const fd = fs.openSync(dirname(pathOf(path)), "r");
    try {
      fs.fsyncSync(fd);
    } finally {
      fs.closeSync(fd);
    }
  });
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
