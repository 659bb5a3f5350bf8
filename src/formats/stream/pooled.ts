import type { Bytes } from "../../base/bytes/bytes";

/** Pooled results are cut from buffers of this size, because allocating one costs more than writing a small message. */
const SLAB = 64 * 1024;
/** A larger message gets a buffer of its own, so that little of a slab is left unused. */
const MAX_POOLED = SLAB / 8;
/** Copying this much from a view that is ready costs less than making a view of just the message. */
const HEAD = 256;

/** Copies messages from the start of a writer's buffer into shared ones. */
export class Slabs {
  private buffer = new ArrayBuffer(0);
  private slab = new Uint8Array(0);
  private at = 0;
  private source: Uint8Array = this.slab;
  private head = this.source;

  /** The part of the shared buffer that the result shows is never written again. */
  copy(source: Uint8Array, size: number): Bytes {
    if (size > MAX_POOLED) return source.slice(0, size);
    if (source !== this.source) [this.source, this.head] = [source, source.subarray(0, HEAD)];
    // The length is 0 if the buffer of an earlier result was transferred.
    if (this.at + size + HEAD > this.slab.length)
      [this.slab, this.at] = [new Uint8Array((this.buffer = new ArrayBuffer(SLAB))), 0];
    const { at } = this;
    this.slab.set(size <= HEAD ? this.head : source.subarray(0, size), at);
    this.at = at + size;
    return new Uint8Array(this.buffer, at, size);
  }
}
