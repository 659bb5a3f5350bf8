import { createHash, randomBytes } from "node:crypto";
import fs from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { hasEnded } from "./file-io";

// The name of a temporary file says which file it is for and which process writes it. So a later save can tell what a
// killed one has left behind from a save that is still running.

const DAY_MS = 24 * 60 * 60 * 1000;
/** Listing a folder costs as much as a save for about this many of its files. */
const FILES_PER_SAVE = 1000;

const shortHash = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 8);

function orEmpty(ask: () => string): string {
  try {
    return ask();
  } catch {
    return "";
  }
}

/** A process id means something only on one machine, and there only in one container. */
const machine = (): string => shortHash(orEmpty(hostname) + orEmpty(() => fs.readlinkSync("/proc/self/ns/pid")));

const prefixFor = (target: string): string => `.${basename(target).slice(0, 40)}.`;

export function temporaryFor(target: string): string {
  const marks = [shortHash(basename(target)), machine(), process.pid, randomBytes(6).toString("hex")];
  return join(dirname(target), `${prefixFor(target)}${marks.join("-")}.tmp`);
}

function isAbandoned(target: string, name: string): boolean {
  const marks = /^(?:(\w{8})-(\w{8})-(\d+)-)?[\da-f]{12}\.tmp$/.exec(name.slice(prefixFor(target).length));
  if (!marks) return false;
  // The files of release 1.1 have only the random part.
  const [, file, writtenOn, pid] = marks as (string | undefined)[];
  if (file !== undefined && file !== shortHash(basename(target))) return false;
  const age = Date.now() - fs.lstatSync(join(dirname(target), name)).mtimeMs;
  if (writtenOn !== machine()) return age > DAY_MS;
  // A program that is restarted in a container often gets the same id again.
  return Number(pid) === process.pid ? age > 1000 * (process.uptime() + 2) : hasEnded(Number(pid));
}

let crowded = { folder: "", savesToSkip: 0 };

/** Removes the temporary files that killed saves of this file have left behind. A failure here never fails a save. */
export function removeAbandoned(target: string): void {
  const [folder, prefix] = [dirname(target), prefixFor(target)];
  if (crowded.folder === folder && crowded.savesToSkip-- > 0) return;
  try {
    const names = fs.readdirSync(folder);
    crowded = { folder, savesToSkip: Math.floor(names.length / FILES_PER_SAVE) };
    for (const name of names)
      if (name.startsWith(prefix) && isAbandoned(target, name)) fs.unlinkSync(join(folder, name));
  } catch {
    // The folder may not be listed, or another save was faster.
  }
}
