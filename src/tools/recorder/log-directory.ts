import fs from "node:fs";
import { join } from "node:path";
import type { LogWriter, LogWriterOptions } from "../../formats/log/writer";
import { formatOfFile } from "../../node/detect";
import { codeOf } from "../../node/file-io";
import { openLog, type SyncOption } from "../../node/files";
import { byRunOrder, placeOfRun, runFileName } from "../../node/run-names";

/** The recorder's own logs, oldest first. */
function ownLogs(directory: string): { name: string; path: string; size: number }[] {
  return fs
    .readdirSync(directory)
    .filter(placeOfRun)
    .flatMap((name) => {
      const path = join(directory, name);
      const stats = fs.lstatSync(path, { throwIfNoEntry: false });
      return stats?.isFile() && formatOfFile(path) === "log" ? [{ name, path, size: stats.size }] : [];
    })
    .sort(byRunOrder);
}

/** Opens the file of a new run, and never one that exists. */
export function openRunLog(
  directory: string,
  run: string,
  options: LogWriterOptions & SyncOption,
): { path: string; log: LogWriter } {
  fs.mkdirSync(directory, { recursive: true });
  for (let latest = ownLogs(directory).at(-1)?.name; ;) {
    latest = runFileName(run, Date.now(), latest);
    const path = join(directory, latest);
    try {
      return { path, log: openLog(path, "wx", options) };
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
    }
  }
}

/** Deletes the oldest of the recorder's own logs until they fit the budget. The files in `keep` count but stay. */
export function enforceBudget(directory: string, maxBytes: number, keep: ReadonlySet<string>): void {
  const logs = ownLogs(directory);
  let total = logs.reduce((sum, log) => sum + log.size, 0);
  for (const { path, size } of logs) {
    if (total <= maxBytes) return;
    if (keep.has(path)) continue;
    fs.rmSync(path, { force: true });
    total -= size;
  }
}
