import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { EncodeError, SchemaError } from "../errors/errors";
import { messageOf } from "../errors/show";
import { type FilePath, pathOf, syncDirectoryOf, writeAll } from "./file-io";

const MAX_LINKS = 40;

/** The file that a path stands for, also if that is a link to a file which does not exist yet. */
function finalTarget(path: string): string {
  let target = path;
  for (let links = 0; fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink(); links++) {
    if (links === MAX_LINKS) return fs.realpathSync(target);
    target = resolve(fs.realpathSync(dirname(target)), fs.readlinkSync(target));
  }
  return resolve(target);
}

/** A new file beside an old one, which takes its place in one step, or else leaves it untouched. */
export class Replacement {
  readonly fd: number;
  private readonly target: string;
  private readonly temporary: string;
  private isOpen = true;

  constructor(path: FilePath) {
    const target = (this.target = finalTarget(pathOf(path)));
    const old = fs.statSync(target, { throwIfNoEntry: false });
    if (old && !old.isFile()) throw new SchemaError(`${target} is not a regular file, so it cannot be replaced.`);
    // Renaming would get past the permissions of the file itself.
    if (old) fs.closeSync(fs.openSync(target, "r+"));
    this.temporary = join(dirname(target), `.${basename(target).slice(0, 40)}.${randomBytes(6).toString("hex")}.tmp`);
    this.fd = fs.openSync(this.temporary, "wx", old ? 0o600 : 0o666);
    if (old) this.orDiscard(() => this.inherit(old));
  }

  get isPending(): boolean {
    return this.isOpen;
  }

  commit(): void {
    this.orDiscard(() => {
      fs.fsyncSync(this.fd);
      this.release();
      fs.renameSync(this.temporary, this.target);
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

  private inherit({ mode, uid, gid }: fs.Stats): void {
    try {
      fs.fchownSync(this.fd, uid, gid);
    } catch {
      // Only a privileged process may give a file away.
    }
    fs.fchmodSync(this.fd, mode & 0o7777);
  }

  private release(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    fs.closeSync(this.fd);
  }
}

export function replaceFile(path: FilePath, bytes: Uint8Array): void {
  const replacement = new Replacement(path);
  try {
    replacement.orDiscard(() => writeAll(replacement.fd, bytes));
    replacement.commit();
  } catch (cause) {
    throw new EncodeError(`Cannot save ${path}: ${messageOf(cause)}.`, { cause, code: "io-failed" });
  }
}
