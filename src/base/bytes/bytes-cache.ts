import { copyOf, viewOf } from "./bytes";

interface Entry<T> {
  readonly bytes: DataView;
  readonly value: T;
  readonly next: Entry<T> | undefined;
}

/** Input can be made to collide, so only this many entries share a hash. */
const MAX_CHAIN = 16;

/** What all caches may hold together, in bytes, with the plans and the readers that hang on their entries. */
const MAX_HEAP = 32_000_000;
/** What a stored type and its plan take: once for the entry, and once for each unit of `descriptorCost`. */
const [ENTRY_HEAP, UNIT_HEAP] = [2000, 14];

export const MAX_CACHED_COST = MAX_HEAP / UNIT_HEAP;

/** The entries of every cache that has any. They are all forgotten together, once they take too much. */
const all = { entries: new Set<Map<number, unknown>>(), heap: 0 };

/** Counts memory that may stay in use for as long as a cached entry does. */
export function countCached(heap: number): void {
  if ((all.heap += heap) <= MAX_HEAP) return;
  for (const entries of all.entries) entries.clear();
  all.entries.clear();
  all.heap = heap;
}

/** Recognises runs of bytes without making anything of them. */
export class BytesCache<T> {
  private readonly entries = new Map<number, Entry<T>>();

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

  add(bytes: Uint8Array, start: number, end: number, value: T, cost: number): void {
    if (cost > MAX_CACHED_COST) return;
    countCached(ENTRY_HEAP + UNIT_HEAP * cost);
    all.entries.add(this.entries);
    const view = viewOf(copyOf(bytes, start, end));
    const hash = hashOf(view, 0, end - start);
    const next = this.entries.get(hash);
    let length = 0;
    for (let entry = next; entry; entry = entry.next) length++;
    this.entries.set(hash, {
      bytes: view,
      value,
      next: length < MAX_CHAIN ? next : undefined,
    });
  }

  /** The value that was first added for these bytes, which is the given one if they are new. */
  intern(bytes: Uint8Array, value: T, cost: number): T {
    return this.get(viewOf(bytes), 0, bytes.length) ?? (this.add(bytes, 0, bytes.length, value, cost), value);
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
