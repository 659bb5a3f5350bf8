import { copyOf, viewOf } from "./bytes";
import type { ByteReader } from "./reader";

interface Entry<T> {
  readonly bytes: DataView;
  readonly value: T;
  readonly next: Entry<T> | undefined;
}

/** Input can be made to collide, so only this many entries share a hash. */
const MAX_CHAIN = 16;

/** Recognises runs of bytes without making anything of them. It forgets all when its entries cost too much. */
export class BytesCache<T> {
  private readonly entries = new Map<number, Entry<T>>();
  private cost = 0;

  constructor(private readonly maxCost: number) {}

  /** `suits` chooses among the values that were added for the same bytes. */
  get<Context>(
    view: DataView,
    start: number,
    end: number,
    suits?: (value: T, context: Context) => boolean,
    context?: Context,
  ): T | undefined {
    for (let entry = this.entries.get(hashOf(view, start, end)); entry; entry = entry.next) {
      if (holds(view, start, end, entry.bytes) && (!suits || suits(entry.value, context as Context)))
        return entry.value;
    }
    return undefined;
  }

  add({ bytes, view }: ByteReader, start: number, end: number, value: T, cost: number): void {
    if (cost > this.maxCost) return;
    if ((this.cost += cost) > this.maxCost) {
      this.entries.clear();
      this.cost = cost;
    }
    const hash = hashOf(view, start, end);
    const next = this.entries.get(hash);
    let length = 0;
    for (let entry = next; entry; entry = entry.next) length++;
    this.entries.set(hash, {
      bytes: viewOf(copyOf(bytes, start, end)),
      value,
      next: length < MAX_CHAIN ? next : undefined,
    });
  }
}

function hashOf(view: DataView, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = (Math.imul(hash, 31) + view.getInt32(at, true)) | 0;
  for (; at < end; at++) hash = (Math.imul(hash, 31) + view.getUint8(at)) | 0;
  // Within 30 bits, the engine needs no allocation for a key.
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}

function holds(view: DataView, start: number, end: number, bytes: DataView): boolean {
  const length = end - start;
  if (bytes.byteLength !== length) return false;
  let at = 0;
  for (; at + 4 <= length; at += 4) if (view.getInt32(start + at, true) !== bytes.getInt32(at, true)) return false;
  for (; at < length; at++) if (view.getUint8(start + at) !== bytes.getUint8(at)) return false;
  return true;
}
