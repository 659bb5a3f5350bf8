import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { ADDED_LINE_BREAK } from "../../base/bytes/signatures";
import { writeAll } from "../../node/file-io";
import type { Scan } from "../viewer/scan/scan";
import { note, withProgress } from "./terminal";

const CHUNK = 256 * 1024;
const POLL_MS = 100;

/** A part of a file, by its offsets. */
export interface Range {
  readonly start: number;
  end: number;
}

/** The input of a command: a path, or `-` for standard input. */
export class Source {
  private constructor(
    private readonly fd: number,
    readonly stats: fs.Stats,
    /** `undefined` for a pipe. */
    readonly size: number | undefined,
  ) {}

  static open(path: string): Source {
    const fd = path === "-" ? 0 : fs.openSync(path, "r");
    const stats = fs.fstatSync(fd);
    if (stats.isDirectory()) throw new Error(`${path} is a directory. Name a file in it.`);
    return new Source(fd, stats, stats.isFile() ? stats.size : undefined);
  }

  /** For a command that needs several passes. A pipe is copied to a temporary file, so that memory stays bounded. */
  static async openSeekable(path: string): Promise<Source & { size: number }> {
    const source = Source.open(path);
    if (source.size !== undefined) return source as Source & { size: number };
    const directory = fs.mkdtempSync(join(tmpdir(), "fatewire-"));
    const fd = fs.openSync(join(directory, "input"), "w+");
    // The open file outlives its name, so nothing is left behind however the process ends.
    fs.rmSync(directory, { recursive: true, force: true });
    for await (const chunk of source.chunks()) writeAll(fd, chunk);
    return new Source(fd, source.stats, fs.fstatSync(fd).size) as Source & { size: number };
  }

  /** Output on the same terminal would tear a progress bar, so commands that print as they go turn it off. */
  chunks({ start = 0, end = this.size, progress = true } = {}): AsyncIterable<Uint8Array> {
    const chunks =
      end !== undefined
        ? this.range(start, end)
        : this.fd === 0
          ? process.stdin
          : fs.createReadStream("", { fd: this.fd });
    return progress ? withProgress(chunks, end === undefined ? undefined : end - start) : chunks;
  }

  /** The chunks of a file, and then what is added to it, without end. A pipe ends when it is closed. */
  async *growing(): AsyncGenerator<Uint8Array> {
    if (this.size === undefined) return yield* this.chunks({ progress: false });
    for (let at = 0; ; await setTimeout(POLL_MS)) {
      const { size, nlink } = fs.fstatSync(this.fd);
      if (size < at) throw new Error("The file has become shorter, so it is no longer the one that was being read.");
      yield* this.range(at, (at = size));
      if (nlink === 0) throw new Error("The file has been deleted or replaced.");
    }
  }

  read(start: number, size: number): Buffer {
    const bytes = Buffer.allocUnsafe(size);
    return bytes.subarray(0, fs.readSync(this.fd, bytes, 0, size, start));
  }

  private async *range(start: number, end: number): AsyncGenerator<Uint8Array> {
    for (let at = start; at < end; at += CHUNK) {
      yield this.read(at, Math.min(CHUNK, end - at));
      // Lets signals and a closed pipe be noticed.
      await new Promise(setImmediate);
    }
  }
}

/** Checks what a pass found: that the asked-for channel exists, and whether the tail is cut. */
export function concludeScan(scan: Scan, channel: string | undefined): void {
  if (channel !== undefined && !scan.series.has(channel)) {
    const names = [...scan.series.keys()].map((name) => JSON.stringify(name)).join(", ");
    throw new Error(
      `There is no ${scan.format === "log" ? "channel" : "type"} ${JSON.stringify(channel)}. The file has ${names || "none"}.`,
    );
  }
  if (scan.endsInLineBreak)
    note(`the file goes on after its last entry. ${ADDED_LINE_BREAK} Everything before it was read.`);
  else if (scan.truncated) note("the file is cut short. Everything before the cut was read.");
}
