const MAX_KEPT = 8;
const MAX_KEY_LENGTH = 64;

/** A series of keys that objects have had, and what has been prepared for the next object that has them. */
export interface KeySeries<Prepared> {
  readonly keys: readonly string[];
  uses: number;
  prepared?: Prepared;
}

/** Notes that an object has these keys. Returns their series if it is among the `recent` ones, and else adds it. */
export function recognise<Prepared>(
  recent: KeySeries<Prepared>[],
  keys: readonly string[],
): KeySeries<Prepared> | undefined {
  for (const series of recent) {
    let same = 0;
    if (series.keys.length === keys.length) while (same < keys.length && series.keys[same] === keys[same]) same++;
    if (same === keys.length) return (series.uses++, series);
  }
  if (keys.every((key) => key.length <= MAX_KEY_LENGTH) && recent.unshift({ keys, uses: 1 }) > MAX_KEPT) recent.pop();
  return undefined;
}
