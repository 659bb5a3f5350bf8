import fs from "node:fs";
import { join } from "node:path";
import { formatOfFile } from "../node/detect";

/** The recorder's own files. The `.fw` keeps other programs' dated logs from being taken for them. */
const OWN_LOG = /^\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d\.\d{3}_[\p{L}\p{N}_-]+(\.\d+)?\.fw\.log$/u;

/** The file name for a run, with the date in UTC so that names sort by age. `attempt` counts from 1. */
export function logFileName(run: string, date: Date, attempt: number): string {
  const stamp = date.toISOString().slice(0, -1).replace("T", "_").replaceAll(":", "-");
  const safe = [...run.replace(/[^\p{L}\p{N}_-]+/gu, "_")].slice(0, 50).join("") || "run";
  return `${stamp}_${safe}${attempt > 1 ? `.${attempt}` : ""}.fw.log`;
}

/** Deletes the oldest of the recorder's own logs until they fit the budget. The files in `keep` count but stay. */
export function enforceBudget(directory: string, maxBytes: number, keep: ReadonlySet<string>): void {
  const logs = fs
    .readdirSync(directory)
    .filter((name) => OWN_LOG.test(name))
    .flatMap((name) => {
      const path = join(directory, name);
      const stats = fs.lstatSync(path, { throwIfNoEntry: false });
      const isOwn = stats?.isFile() && formatOfFile(path) === "log";
      return stats && isOwn ? [{ path, size: stats.size, date: name.slice(0, 23), modified: stats.mtimeMs }] : [];
    })
    .sort((a, b) => (a.date < b.date ? -1 : a.date > b.date ? 1 : a.modified - b.modified));
  let total = logs.reduce((sum, log) => sum + log.size, 0);
  for (const { path, size } of logs) {
    if (total <= maxBytes) return;
    if (keep.has(path)) continue;
    fs.rmSync(path, { force: true });
    total -= size;
  }
}
