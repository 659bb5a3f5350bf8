import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Sink } from "../base/bytes/sink";
import { codeOf, hasEnded } from "./file-io";

// Node has no file locks. A writer leaves a note that names its file, process and descriptor instead. A note counts
// only while that descriptor is open, so a crash leaves no lock behind.

const identityOf = ({ dev, ino }: fs.BigIntStats): string => `${dev}-${ino}`;

function isLive(identity: string, pid: string, fd: string): boolean {
  try {
    if (!fs.existsSync("/proc/self/fd")) return !hasEnded(Number(pid));
    return identityOf(fs.statSync(`/proc/${pid}/fd/${fd}`, { bigint: true })) === identity;
  } catch (error) {
    // Node's permission model may hide /proc, which says nothing about the writer.
    if (codeOf(error) === "ERR_ACCESS_DENIED") return !hasEnded(Number(pid));
    return /^(EPERM|EACCES)$/.test(codeOf(error));
  }
}

export interface Claim {
  /** The process of another writer that has the file open. */
  readonly rival: string | undefined;
  release(): void;
}

/** Notes that this process writes the file. Of two writers that do so at once, at least one sees the other. */
export function claimFile(fd: number): Claim {
  try {
    const folder = join(tmpdir(), `fatewire-writers-${process.getuid?.() ?? ""}`);
    const identity = identityOf(fs.fstatSync(fd, { bigint: true }));
    const own = `${identity}_${process.pid}_${fd}`;
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs.mkdirSync(join(folder, own), { recursive: true });
    let rival: string | undefined;
    for (const note of fs.readdirSync(folder)) {
      const [, file, pid, descriptor] = /^(\d+-\d+)_(\d+)_(\d+)$/.exec(note) ?? [];
      if (note === own || file === undefined) continue;
      if (!isLive(file, pid, descriptor)) remove(join(folder, note));
      else if (file === identity) rival = pid;
    }
    return { rival, release: () => remove(join(folder, own)) };
  } catch {
    // With no place for notes, the check of the file's size before each write is all that is left.
    return { rival: undefined, release() {} };
  }
}

function remove(note: string): void {
  try {
    fs.rmdirSync(note);
  } catch {
    // Another process was faster.
  }
}

/**
 * A sink that fails once anybody else has written to its file, because its next values would be read with the other
 * writer's types. It also fails once the file has been replaced or deleted, because nobody could read them.
 */
export function soleWriter(fd: number, sink: Sink): Sink {
  const opened = fs.fstatSync(fd);
  let { size } = opened;
  return {
    ...sink,
    write(chunk) {
      if (fs.fstatSync(fd).size !== size) throw new Error("another writer has changed the file");
      sink.write(chunk);
      size += chunk.length;
      // Some file systems count no links at all.
      if (opened.nlink > 0 && fs.fstatSync(fd).nlink === 0) throw new Error("the file has been replaced or deleted");
    },
  };
}
