/** UTF-16 code-unit order, which no locale changes. */
export function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return a.name < b.name ? -1 : a.name > b.name ? 1 : 0;
}

export function firstDuplicate<T>(items: readonly T[]): T | undefined {
  const seen = new Set<T>();
  return items.find((item) => seen.has(item) || !seen.add(item));
}

/** Looks a key up in a map, computing and keeping the value when it is missing. */
export function cached<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

export function sameItems(a: readonly unknown[] = [], b: readonly unknown[] = []): boolean {
  return a.length === b.length && a.every((item, index) => Object.is(item, b[index]));
}

/** The indexes from 0 up to `count`, under each of the keys that `keysOf` gives for them. */
export function groupBy<K>(count: number, keysOf: (index: number) => Iterable<K>): Map<K, number[]> {
  const groups = new Map<K, number[]>();
  for (let index = 0; index < count; index++)
    for (const key of new Set(keysOf(index))) cached(groups, key, () => []).push(index);
  return groups;
}
