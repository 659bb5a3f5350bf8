export function median(numbers) {
  const sorted = [...numbers].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Results go here, so that the engine cannot skip making them. */
export const kept = [];

/** The mean time of `work` in nanoseconds, repeating it for at least the given time. */
export function sample(work, milliseconds) {
  const start = performance.now();
  let runs = 0;
  do {
    kept[0] = work();
    runs++;
  } while (performance.now() - start < milliseconds);
  return ((performance.now() - start) * 1e6) / runs;
}
