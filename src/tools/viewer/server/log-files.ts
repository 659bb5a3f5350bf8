import { constants, type Stats } from "node:fs";
import fs, { type FileHandle } from "node:fs/promises";
import { join } from "node:path";
import { formatOfOpenFile } from "../../../node/detect";
import { byRunOrder, placeOfRun } from "../../../node/run-names";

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

/** The file as large as it was when opened, so that a log which is still growing gives consistent answers. */
export async function* chunksOf({ handle, stats }: LogFile, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  for (let at = 0; at < stats.size;) {
    signal.throwIfAborted();
    const chunk = Buffer.allocUnsafe(Math.min(256 * 1024, stats.size - at));
    const { bytesRead } = await handle.read(chunk, 0, chunk.length, at);
    if (bytesRead === 0) return;
    at += bytesRead;
    yield chunk.subarray(0, bytesRead);
  }
}
