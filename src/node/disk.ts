import fs from "node:fs";
import { dirname } from "node:path";
import { SchemaError } from "../base/errors/errors";
import { show } from "../base/errors/show";
import { codeOf, type FilePath, pathOf } from "./file-io";

// What a file needs besides its bytes: to reach the disk, and to have the right owner and mode. Node's permission model
// disables `fsync`, `fchmod` and `fchown`. Under it, a file is opened so that each write waits for the disk, and its
// owner and mode are set through its path, which the model can check.

const isRestricted = (): boolean => process.permission !== undefined;

/** Does something that memory cards, network shares and some containers cannot do. A failing disk is still an error. */
function whereSupported(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!/^(EPERM|EACCES|EINVAL|ENOTSUP|EOPNOTSUPP|ENOSYS|EISDIR|EBADF)$/.test(codeOf(error))) throw error;
  }
}

/** Refuses the option `sync` where no call can wait for the disk. Windows has no `O_SYNC`. */
export function requireSync(): void {
  if (!isRestricted() || fs.constants.O_SYNC !== undefined) return;
  throw new SchemaError("sync needs fsync on this system, and Node's permission model disables it. Drop sync.", {
    code: "unsupported",
  });
}

export type WriteFlags = "w" | "wx" | "a";

/** Opens a file that `syncFile` will be called on. */
export function openForSync(path: FilePath, flags: WriteFlags, mode?: number): number {
  if (!isRestricted()) return fs.openSync(path, flags, mode);
  const { O_WRONLY, O_CREAT, O_TRUNC, O_EXCL, O_APPEND, O_SYNC = 0 } = fs.constants;
  return fs.openSync(path, O_WRONLY | O_CREAT | O_SYNC | { w: O_TRUNC, wx: O_EXCL, a: O_APPEND }[flags], mode);
}

/** Returns once the disk has all that was written to a file from `openForSync`. */
export function syncFile(fd: number): void {
  if (!isRestricted()) fs.fsyncSync(fd);
}

/** A new file survives a power cut only once its directory has reached the disk too. */
export function syncDirectoryOf(path: FilePath): void {
  if (process.platform === "win32" || isRestricted()) return;
  whereSupported(() => {
    const fd = fs.openSync(dirname(pathOf(path)), "r");
    try {
      fs.fsyncSync(fd);
    } finally {
      fs.closeSync(fd);
    }
  });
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

export function setMode(fd: number, path: FilePath, mode: number): void {
  whereSupported(() => (isRestricted() ? fs.chmodSync(path, mode) : fs.fchmodSync(fd, mode)));
}

/** Gives a new file the owner, group and mode of an old one, as far as this process may. */
export function inheritAccess(fd: number, path: string, old: fs.Stats, mode?: number): void {
  // Only a privileged process may give a file away, but any may choose among its own groups. -1 keeps the owner.
  for (const uid of [-1, old.uid]) {
    try {
      if (isRestricted()) fs.lchownSync(path, uid, old.gid);
      else fs.fchownSync(fd, uid, old.gid);
    } catch {
      break;
    }
  }
  // What the old group was allowed must not pass to another, which gets no more than everybody had.
  const withheld = fs.fstatSync(fd).gid === old.gid ? 0 : (~old.mode & 0o007) << 3;
  setMode(fd, path, mode ?? old.mode & 0o7777 & ~withheld);
}
