import fs from "node:fs";
import { type Format, formatOf, STREAM_SIGNATURE } from "../base/bytes/signatures";

export function formatOfOpenFile(fd: number): Format | undefined {
  const head = new Uint8Array(STREAM_SIGNATURE.length);
  return formatOf(head.subarray(0, fs.readSync(fd, head, 0, head.length, 0)));
}

/** `undefined` also for a file that cannot be read. */
export function formatOfFile(path: string): Format | undefined {
  let fd: number | undefined;
  try {
    return formatOfOpenFile((fd = fs.openSync(path, "r")));
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}
