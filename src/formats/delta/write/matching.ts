// Finds where the items of an edited list stood before. Any answer gives a correct message, and a good one a short message.

/** So many items may have been removed at one place without the index being needed to find the next. */
const NEARBY = 4;

/** Finds an old stretch that starts with the same items as a new one. */
class StretchIndex {
  /** How many items it takes to tell one place from all others. That is more than one if the items repeat a lot. */
  readonly width: number;
  private readonly firstPlaces = new Map<unknown, number>();
  private readonly byHash = new Map<number, number>();

  constructor(old: readonly unknown[], start: number, end: number) {
    const { firstPlaces } = this;
    for (let at = end - 1; at >= start; at--) firstPlaces.set(old[at], at);
    const count = end - start;
    this.width = 2 * firstPlaces.size > count ? 1 : Math.ceil((2 * Math.log(count)) / Math.log(firstPlaces.size + 1));
    if (this.width === 1) return;
    const numbers = old.slice(start, end).map((label) => firstPlaces.get(label) as number);
    for (let at = count - this.width; at >= 0; at--)
      this.byHash.set(
        this.hash((offset) => numbers[at + offset]),
        start + at,
      );
  }

  find(labels: readonly unknown[], at: number): number {
    const placeOf = (offset: number): number => this.firstPlaces.get(labels[at + offset]) ?? -1;
    return this.width === 1 ? placeOf(0) : (this.byHash.get(this.hash(placeOf)) ?? -1);
  }

  private hash(numberAt: (offset: number) => number): number {
    let hash = 0;
    for (let offset = 0; offset < this.width; offset++)
      hash = Math.imul(hash + numberAt(offset) + 1, 0x2c1b3c6d) ^ (hash >>> 15);
    return hash;
  }
}

/** For each new label, the index of an equal old one, or -1. Unless items `mayRepeat`, no index is given twice. */
export function matchLabels(old: readonly unknown[], now: readonly unknown[], mayRepeat: boolean): Int32Array {
  const sources = new Int32Array(now.length).fill(-1);
  let [start, oldEnd, end] = [0, old.length, now.length];
  for (; start < oldEnd && start < end && Object.is(old[start], now[start]); start++) sources[start] = start;
  while (start < oldEnd && start < end && Object.is(old[oldEnd - 1], now[end - 1])) sources[--end] = --oldEnd;
  if (start === oldEnd || start === end) return sources;

  const index = new StretchIndex(old, start, oldEnd);
  // Where items repeat a lot, a short match is chance, and following it would lose the way.
  const shortest = Math.min(index.width, 3);
  const isTaken = new Uint8Array(mayRepeat ? 0 : oldEnd);
  /** Where the last match ended in the old list, and how far that match and the one before it had moved. */
  let [cursor, shift, earlierShift] = [start, 0, 0];
  let [at, best, longest] = [start, 0, 0];
  const consider = (from: number): void => {
    if (from < start) return;
    const most = Math.min(oldEnd - from, end - at);
    let length = 0;
    while (length < most && Object.is(old[from + length], now[at + length]) && (mayRepeat || !isTaken[from + length]))
      length++;
    if (length > longest) [best, longest] = [from, length];
  };
  while (at < end) {
    longest = 0;
    consider(at + shift);
    consider(at + earlierShift);
    consider(at + oldEnd - end);
    for (let skipped = 0; skipped <= NEARBY; skipped++) consider(cursor + skipped);
    consider(index.find(now, at));
    if (longest < shortest) {
      at++;
      continue;
    }
    if (best - at !== shift) [earlierShift, shift] = [shift, best - at];
    isTaken.fill(1, best, best + longest);
    for (cursor = best; cursor < best + longest; cursor++) sources[at++] = cursor;
  }
  return sources;
}

/** Gives each unmatched item the unmatched old one that stood in its place, of which it may be an edited copy. */
export function pairLeftovers(sources: Int32Array, oldCount: number): void {
  const isTaken = new Uint8Array(oldCount);
  for (const source of sources) if (source >= 0) isTaken[source] = 1;
  for (let at = 0, cursor = 0; at < sources.length; at++) {
    if (sources[at] >= 0) cursor = sources[at] + 1;
    else if (cursor < oldCount && !isTaken[cursor]) isTaken[(sources[at] = cursor++)] = 1;
  }
}
