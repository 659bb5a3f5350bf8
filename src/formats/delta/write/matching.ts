// Finds where the items of an edited collection stood before. A poor answer still gives a correct message, only a longer one.
import { type Items, labelOf, NOTHING, same } from "../state";

/** For each item, the index of the old one that it is a copy of or replaces, or else -1. */
export function sourcesOf({ keys, items }: Items, old: Items | undefined, mayRepeat: boolean): Int32Array {
  const before = old?.keys ?? old?.items ?? NOTHING;
  if (before.length === 0) return new Int32Array(items.length).fill(-1);
  // Arrays of numbers are often long and seldom reordered, so they first try to do without an index.
  const usesIndex = !mayRepeat || typeof before[0] !== "number";
  const sources = matchLabels(before.map(labelOf), (keys ?? items).map(labelOf), mayRepeat, usesIndex);
  if (keys) return sources.map((source, at) => (source >= 0 && same(keys[at], before[source]) ? source : -1));
  // An unmatched item gets the unmatched old one that stood in its place, of which it may be an edited copy.
  const isTaken = new Uint8Array(before.length);
  for (const source of sources) if (source >= 0) isTaken[source] = 1;
  for (let at = 0, cursor = 0; at < sources.length; at++) {
    if (sources[at] >= 0) cursor = sources[at] + 1;
    else if (cursor < before.length && !isTaken[cursor]) isTaken[(sources[at] = cursor++)] = 1;
  }
  return sources;
}

type Labels = readonly unknown[];

/** `find` gives the place of the `width` labels that start at `at` in another list, or a wrong one, or -1. */
interface Index {
  readonly width: number;
  readonly find: (other: Labels, at: number) => number;
}

/** The width is as many labels as it takes to tell one place from all others. That is one, unless they repeat a lot. */
function indexOf(labels: Labels): Index {
  const places = new Map<unknown, number>();
  for (let at = labels.length - 1; at >= 0; at--) places.set(labels[at], at);
  if (2 * places.size > labels.length) return { width: 1, find: (other, at) => places.get(other[at]) ?? -1 };
  const width = Math.ceil((2 * Math.log(labels.length)) / Math.log(places.size + 1));
  // Each step shifts the hash so far that it has forgotten a label `width` steps later.
  const step = (hash: number, label: unknown): number =>
    (hash << Math.ceil(32 / width)) ^ Math.imul(places.get(label) ?? -1, 0x9e3779b1);
  const byHash = new Map<number, number>();
  for (let at = labels.length - 1, hash = 0; at >= 0; at--) byHash.set((hash = step(hash, labels[at])), at);
  return { width, find: (other, at) => byHash.get(other.slice(at, at + width).reduceRight(step, 0)) ?? -1 };
}

/** How many items may be gone at one place, and how many steps may pass with no long match, before an index is needed. */
const [NEARBY, PATIENCE, LONG_MATCH] = [4, 12, 16];

/** For each new label, the index of an equal old one, or -1. Unless items `mayRepeat`, no index is given twice. */
function matchLabels(old: Labels, now: Labels, mayRepeat: boolean, usesIndex: boolean): Int32Array {
  const sources = new Int32Array(now.length).fill(-1);
  let [start, oldEnd, end] = [0, old.length, now.length];
  for (; start < oldEnd && start < end && Object.is(old[start], now[start]); start++) sources[start] = start;
  while (start < oldEnd && start < end && Object.is(old[oldEnd - 1], now[end - 1])) sources[--end] = --oldEnd;
  if (start === oldEnd || start === end) return sources;

  const index = usesIndex ? indexOf(old.slice(start, oldEnd)) : undefined;
  const isTaken = mayRepeat ? undefined : new Uint8Array(oldEnd);
  // `cursor` is where the last match has ended in the old list. The shifts say how far it and the one before have moved.
  for (let at = start, cursor = start, shift = 0, earlierShift = 0, poorSteps = 0; at < end;) {
    const candidates = [at + shift, at + earlierShift, at + oldEnd - end];
    for (let skipped = 0; skipped <= NEARBY; skipped++) candidates.push(cursor + skipped);
    if (index) candidates.push(start + index.find(now, at));
    let [best, longest] = [0, 0];
    for (const from of candidates) {
      const most = from < start ? 0 : Math.min(oldEnd - from, end - at);
      let count = 0;
      while (count < most && Object.is(old[from + count], now[at + count]) && !isTaken?.[from + count]) count++;
      if (count > longest) [best, longest] = [from, count];
    }
    poorSteps = longest < LONG_MATCH ? poorSteps + 1 : 0;
    if (!index && poorSteps > PATIENCE) return matchLabels(old, now, mayRepeat, true);
    // Where items repeat a lot, a short match is chance, and following it would lose the way.
    if (longest < Math.min(index?.width ?? 3, 3)) at++;
    else {
      if (best - at !== shift) [earlierShift, shift] = [shift, best - at];
      isTaken?.fill(1, best, best + longest);
      for (cursor = best; cursor < best + longest; cursor++) sources[at++] = cursor;
    }
  }
  return sources;
}
