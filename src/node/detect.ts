import fs from "node:fs";
import { MAGIC as LOG_MAGIC } from "../log/format";
import { MAGIC as STREAM_MAGIC } from "../stream/format";

export type Format = "log" | "stream";

/** How many bytes `formatOf` wants. */
export const HEAD_SIZE = STREAM_MAGIC.length;

/** Tells the formats apart by their first bytes. */
export function formatOf(head: Uint8Array): Format | undefined {
  // No version has a high byte, which sets a log apart from text that starts with "RR".
  if (head[0] * 256 + head[1] === LOG_MAGIC && !head[2]) return "log";
  return head.length > 1 && STREAM_MAGIC.every((byte, index) => (head[index] ?? byte) === byte) ? "stream" : undefined;
}

export function formatOfOpenFile(fd: number): Format | undefined {
  const head = new Uint8Array(HEAD_SIZE);
  return formatOf(head.subarray(0, fs.readSync(fd, head, 0, HEAD_SIZE, 0)));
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
