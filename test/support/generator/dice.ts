/** Draws from a seeded source. */
export function dice(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  const below = (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
  const pick = (items) => items[below(items.length)];
  let names = 0;
  return {
    below,
    pick,
    some: (most, make) => Array.from({ length: 1 + below(most) }, make),
    name: (stem) => `${pick([..."amz"])}${stem}__${++names}`,
  };
}
