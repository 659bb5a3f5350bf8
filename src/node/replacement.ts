import fs from "node:fs";
import { dirname, isAbsolute, sep } from "node:path";
import { EncodeError, SchemaError } from "../base/errors/errors";
import { messageOf } from "../base/errors/show";
import { inheritAccess, openForSync, setMode, syncDirectoryOf, syncFile } from "./disk";
import { codeOf, type FilePath, pathOf, resolvePath, sleep, writeAll } from "./file-io";
import { removeAbandoned, temporaryFor } from "./temporary";

const MAX_LINKS = 40;

/** The file that a path stands for, also if that is a link to a file which does not exist yet. */
function finalTarget(path: string): string {
  let target = resolvePath(path) + (path.endsWith("/") ? sep : "");
  for (let links = 0; fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink(); links++) {
    if (links === MAX_LINKS) return fs.realpathSync(target);
    const link = fs.readlinkSync(target);
    target = resolvePath(isAbsolute(link) ? link : fs.realpathSync(dirname(target)) + sep + link);
  }
  return target;
}

/** On Windows, a virus scanner or an indexer holds a file for a moment. This waits for about a second in all. */
function patiently(busyCodes: RegExp, work: () => void): void {
  for (let pause = 1; ; pause *= 2) {
    try {
      return work();
    } catch (error) {
      if (pause > 512 || !busyCodes.test(codeOf(error))) throw error;
      sleep(pause);
    }
  }
}

/** A new file beside an old one, which takes its place in one step, or else leaves it untouched. */
export class Replacement {
  readonly fd: number;
  /** It has been neither committed nor discarded. */
  isPending = true;
  private readonly target: string;
  private readonly temporary: string;

  constructor(path: FilePath, mode?: number) {
    const target = (this.target = finalTarget(pathOf(path)));
    const old = fs.statSync(target, { throwIfNoEntry: false });
    if (old && !old.isFile()) throw new SchemaError(`${target} is not a regular file, so it cannot be replaced.`);
    // Renaming would get past the permissions of the file itself.
    if (old) patiently(/^EBUSY$/, () => fs.closeSync(fs.openSync(target, "r+")));
    removeAbandoned(target);
    this.temporary = temporaryFor(target);
    try {
      this.fd = openForSync(this.temporary, "wx", (mode ?? 0o666) & (old ? 0o600 : 0o777));
    } catch (cause) {
      if (codeOf(cause) !== "ERR_ACCESS_DENIED") throw cause;
      throw new EncodeError(
        `Cannot save ${path}: the new file is first written beside it. Add --allow-fs-write for ${dirname(target)}.`,
        { cause, code: "io-failed" },
      );
    }
    if (old) this.orDiscard(() => inheritAccess(this.fd, this.temporary, old, mode));
    else if (mode !== undefined) this.orDiscard(() => setMode(this.fd, this.temporary, mode));
  }

  commit(): void {
    this.orDiscard(() => {
      syncFile(this.fd);
      this.release();
      patiently(/^(EPERM|EBUSY|EACCES)$/, () => fs.renameSync(this.temporary, this.target));
    });
    syncDirectoryOf(this.target);
  }

  discard(): void {
    try {
      this.release();
    } finally {
      fs.rmSync(this.temporary, { force: true });
    }
  }

  orDiscard<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      this.discard();
      throw error;
    }
  }

  private release(): void {
    if (!this.isPending) return;
    this.isPending = false;
    fs.closeSync(this.fd);
  }
}

export function replaceFile(path: FilePath, bytes: Uint8Array, mode?: number): void {
  const replacement = new Replacement(path, mode);
  try {
    replacement.orDiscard(() => writeAll(replacement.fd, bytes));
    replacement.commit();
  } catch (cause) {
    throw new EncodeError(`Cannot save ${path}: ${messageOf(cause)}.`, { cause, code: "io-failed" });
  }
}
