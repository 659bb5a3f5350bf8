import { constants, type Stats } from "node:fs";
import fs, { type FileHandle } from "node:fs/promises";
import { join } from "node:path";
import { formatOfOpenFile } from "../../../node/detect";
import { byRunOrder, placeOfRun } from "../../../node/run-names";
import { type Bookmark, rangesBefore } from "../scan/bookmark";

const CHUNK = 256 * 1024;

export interface LogFile {
  readonly name: string;
  readonly stats: Stats;
  readonly handle: FileHandle;
}

/** Opens a log that lies directly in the directory: a regular file, no link, with the content of a log or stream. */
export async function openLogFile(directory: string, name: string): Promise<LogFile | undefined> {
  if (/^\.|[/\\\0]/.test(name) || (process.platform === "win32" && name.includes(":"))) return undefined;
  const path = join(directory, name);
  let handle: FileHandle | undefined;
  try {
    if (!(await fs.lstat(path)).isFile()) return undefined;
    // The flags cover a link or a pipe that takes the file's place after that check.
    handle = await fs.open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const stats = await handle.stat();
    const format = stats.isFile() ? formatOfOpenFile(handle.fd) : undefined;
    if (format) return { name, stats, handle };
  } catch {
    // Missing and unreadable files are not served, like all others that are not logs.
  }
  await handle?.close();
  return undefined;
}

/** Newest first. */
export async function listLogFiles(directory: string): Promise<Omit<LogFile, "handle">[]> {
  const files: LogFile[] = [];
  for (const name of await fs.readdir(directory)) {
    const file = await openLogFile(directory, name);
    await file?.handle.close();
    if (file) files.push(file);
  }
  files.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs || (a.name < b.name ? 1 : -1));
  // A robot's clock may have jumped, so the recorder's logs take their places in the order of their runs.
  const runs = files.filter(({ name }) => placeOfRun(name)).sort(byRunOrder);
  return files.map((file) => (placeOfRun(file.name) ? (runs.pop() as LogFile) : file));
}

export function revisionOf({ ino, size, mtimeMs }: Stats): string {
  return `${ino}-${size}-${mtimeMs}`;
}

/** There are fewer bytes if the file ends earlier. */
export async function readRange({ handle }: LogFile, start: number, end: number): Promise<Uint8Array> {
  const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(end - start), 0, end - start, start);
  return buffer.subarray(0, bytesRead);
}

/** What a scan needs to read from a bookmark, or else from the file's start, up to the offset `end`. */
export async function* chunksFrom(
  file: LogFile,
  from: Bookmark | undefined,
  end: number,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  for (const [start, end] of from ? rangesBefore(from) : []) yield* chunksOf(file, start, end, signal);
  yield* chunksOf(file, from?.offset ?? 0, end, signal);
}

export async function* chunksOf(
  file: LogFile,
  start: number,
  end: number,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const chunkAt = (at: number): Promise<Uint8Array> | undefined =>
    at < end ? readRange(file, at, Math.min(at + CHUNK, end)) : undefined;
  let at = start;
  let next = chunkAt(at);
  for (let chunk = await next; chunk?.length; chunk = await next) {
    signal.throwIfAborted();
    // The disk fetches the next chunk while this one is used. If that fails, it matters only once the chunk is wanted.
    next = chunkAt((at += chunk.length));
    next?.catch(() => {});
    yield chunk;
  }
}
