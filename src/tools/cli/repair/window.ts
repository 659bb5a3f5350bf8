import type { Source } from "../source";

const SIZE = 1024 * 1024;

/** Any part of a file as bytes, from a buffer that moves along with the reading. */
export class FileWindow {
  private bytes: Buffer = Buffer.alloc(0);
  private start = 0;

  constructor(private readonly source: Source & { size: number }) {}

  get size(): number {
    return this.source.size;
  }

  /** The result is shorter than `length` where the file ends. */
  slice(at: number, length: number): Buffer {
    const end = Math.min(at + length, this.size);
    if (at < this.start || end > this.start + this.bytes.length) {
      // A little of what lies before is often wanted next.
      this.start = Math.max(0, at - 64);
      this.bytes = this.source.read(this.start, Math.max(SIZE, end - this.start));
    }
    return this.bytes.subarray(at - this.start, end - this.start);
  }

  /** `undefined` outside the file. */
  byteAt(at: number): number {
    return this.bytes[at - this.start] ?? (at >= 0 && at < this.size ? this.slice(at, 1)[0] : undefined);
  }

  /** The first place from `from` up to `end` where the pattern begins, or -1. */
  find(pattern: Uint8Array, from: number, end = this.size): number {
    for (let at = from; at < end;) {
      const buffered = this.start + this.bytes.length - at;
      const length = Math.min(
        at >= this.start && buffered > 2 * pattern.length ? buffered - pattern.length : SIZE,
        end - at,
      );
      const found = this.slice(at, length + pattern.length - 1).indexOf(pattern);
      if (found >= 0) return at + found;
      at += length;
    }
    return -1;
  }
}
